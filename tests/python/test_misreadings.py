"""Input that is easily misread is read rightly, or else refused or noted with its cure."""

import errno
import resource
import signal

import igraph
import networkit
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
from samples import python

import commdet

KITE = [("ann", "bo", 2), ("bo", "cy", 1), ("ann", "cy", 3), ("cy", "di", 4)]


def edges_of(graph, **options):
    """Each pair of names with its weight, from the rows that the library is given."""
    loaded = commdet.load(graph, **options)
    rows, names = loaded._arrays, list(map(str, loaded.vertices))
    sources = np.repeat(np.arange(len(names)), np.diff(rows.offsets))
    weights = np.ones(len(sources)) if rows.weights is None else rows.weights
    arcs = zip(sources, rows.neighbours, weights, strict=True)
    return {tuple(sorted((names[u], names[v]))): weight for u, v, weight in arcs}


def told(graph, **options):
    return " ".join(commdet.cluster(graph, **options).notes)


@pytest.mark.parametrize("name", ["count", "weights", "Weight", "value"])
def test_a_weight_under_another_name_is_named(name):
    network = nx.Graph([(u, v, {name: weight}) for u, v, weight in KITE])
    edges = network.edges(data=True)
    for graph in network, edges, list(edges), igraph.Graph.TupleList(KITE, edge_attrs=name):
        assert f"their '{name}' left out; `weight` names" in told(graph)
        assert edges_of(graph, weight=name) == {(u, v): weight for u, v, weight in KITE}
        assert told(graph, weight=name) == told(graph, weight=None) == ""


def test_a_distance_gets_a_warning():
    network = nx.Graph([(u, v, {"cost": weight}) for u, v, weight in KITE])
    for graph in network, nx.to_pandas_edgelist(network):
        assert "stronger tie" in told(graph, weight="cost")


def test_masked_entries_are_no_edges():
    matrix = np.array([[0, 5, 9, 1], [5, 0, 2, 9], [9, 2, 0, 3], [1, 9, 3, 0.0]])
    assert edges_of(np.ma.masked_equal(matrix, 9)) == edges_of(np.where(matrix == 9, 0, matrix))
    edges = np.ma.masked_equal([[0, 1, 2], [1, 2, 99], [2, 99, 1], [2, 3, 4], [3, 4, 1]], 99)
    assert edges_of(edges) == {("0", "1"): 2, ("2", "3"): 4, ("3", "4"): 1}
    with pytest.raises(ValueError, match="weights have masked entries"):
        commdet.load(commdet.Edges([0, 1], [1, 2], np.ma.masked_equal([1, 9], 9)))
    with pytest.raises(ValueError, match="missing value"):
        commdet.modularity([(0, 1)], np.ma.masked_equal([1, 9], 9))


@pytest.mark.parametrize("names", [range(4), "abcd"])
def test_the_keys_of_a_multigraph_are_no_weights(names):
    a, b, c, d = names
    network = nx.MultiGraph([(a, b), (a, b), (b, c), (c, d), (a, b)])
    assert edges_of(list(network.edges)) == edges_of(network)
    assert edges_of(sorted(map(list, network.edges), reverse=True)) == edges_of(network)
    assert "keys of a multigraph" in told(list(network.edges))
    network = nx.MultiGraph([*network.edges(), (a, d), (a, c)])
    network.remove_edge(a, b, 0)
    assert "keys of a multigraph" in told(list(network.edges))


def test_weights_that_are_all_zero_get_a_note():
    assert "weights are 0" in told([(0, 1, 0.0), (1, 2, 0.0)])


def test_long_ids():
    a, b, c = ids = [2**60 + 1, 2**60 + 2, 2**63 + 3]
    for edges in [(a, b), (b, c)], [(a, b, 0.5), (b, c, 2)], np.array([(a, b), (b, c), (a, c)], np.uint64):
        result = commdet.cluster(edges)
        assert list(result.vertices) == ids and result.notes == []
    for rounded in (
        np.array([(a, 5), (b, 6), (5, 6), (6, 7)], float),
        pd.DataFrame({"u": [a, None], "v": [5, 6]}),
    ):
        assert "were rounded" in told(rounded) and "were rounded" in told(rounded.astype(object))


def test_a_dense_matrix_that_is_not_symmetric(tmp_path):
    counts = np.array([[np.inf, 2, 0, 0], [1, np.nan, 3, 0], [0, 0, 0, 4], [5, 0, 4, 0]])
    assert edges_of(counts) == {("0", "1"): 3, ("1", "2"): 3, ("2", "3"): 8, ("0", "3"): 5}
    assert "directed=True keeps" in told(counts)
    assert edges_of(np.nan_to_num(counts, posinf=0) > 0) == dict.fromkeys(edges_of(counts), 1)


def random_table(random):
    """Small, of the shapes that may be edges or a matrix."""
    rows, columns = random.integers(2, 7), random.integers(2, 7)
    rows = columns if random.random() < 0.6 else rows
    cells = random.integers(0, random.choice([2, 4, 9]), (rows, columns))
    if rows == columns and random.random() < 0.5:
        cells = np.triu(cells, 1) + np.triu(cells, 1).T * random.integers(2)
    names = [list("abcdef"), ["ann", "bo", "cy", "di", "ed", "flo"], list(range(6))]
    headings, index = (
        list(random.permutation(names[random.integers(3)][:size]).tolist()) for size in (columns, rows)
    )
    return pd.DataFrame(cells, index if random.random() < 0.5 else None, headings)


def outcome(graph):
    try:
        return edges_of(graph)
    except ValueError:
        return "refused"


def test_a_small_table_is_one_graph_as_a_file_and_as_a_frame(tmp_path):
    random, read = np.random.default_rng(1), 0
    for _ in range(400):
        frame = random_table(random)
        counted = list(frame.index) == list(range(len(frame)))
        frame.to_csv(tmp_path / "table.csv", index=not counted or set(frame.columns) == set(frame.index))
        try:
            file = commdet.read(tmp_path / "table.csv", header=True)
        except ValueError:
            continue
        # An index that names no rows of a matrix is a column only in a file.
        if counted or "source" not in file._reading:
            assert outcome(frame) == outcome(file), frame
            read += 1
    assert read > 150


def test_numbers_may_name_the_rows_and_columns_of_a_matrix():
    assert edges_of(pd.DataFrame([[0, 0.5], [0.5, 0]], [10, 20], [10, 20])) == {("10", "20"): 0.5}
    pairs = pd.DataFrame(nx.barbell_graph(4, 0).edges, columns=["s", "t"])
    for shifted in pairs, pairs + 100:
        assert edges_of(pd.crosstab(shifted["s"], shifted["t"])) == edges_of(shifted)


def test_a_table_headed_by_letters(tmp_path):
    columns = {"a": [0, 1, 1, 0], "b": [1, 0, 0, 1], "c": [0, 1, 0, 1], "d": [0, 0, 1, 0]}
    pd.DataFrame(columns).to_csv(tmp_path / "table.csv", index=False)
    assert (
        edges_of(pd.DataFrame(columns)) == edges_of(pl.DataFrame(columns)) == edges_of(tmp_path / "table.csv")
    )


def test_networkits_partition_after_a_vertex_was_removed():
    graph = networkit.nxadapter.nx2nk(nx.karate_club_graph())
    graph.removeNode(5)
    partition = networkit.community.PLM(graph).run().getPartition()
    expected = networkit.community.Modularity().getQuality(partition, graph)
    assert commdet.modularity(graph, partition) == pytest.approx(expected)
    assert commdet.cluster(graph, initial=partition).modularity >= expected - 1e-9


@pytest.mark.parametrize(
    ("graph", "options", "message"),
    [
        (nx.Graph([(0, 1, {"weight": "5"})]), {}, "which is text; convert it with float"),
        ([("a", "b", "heavy")], {}, "must be a number"),
        (commdet.Edges([0], [1], ["5"]), {}, "they are text"),
        (nx.path_graph(3), {"weight": [1, 2]}, "not a list of the weights"),
        (nx.path_graph(3), {"weight": np.ones(2)}, "not a ndarray of the weights"),
    ],
)
def test_errors_on_weights_name_the_cure(graph, options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        commdet.cluster(graph, **options)


def test_a_report_that_fails_leaves_the_old_one(tmp_path):
    result, page = commdet.cluster(nx.karate_club_graph()), tmp_path / "page.html"
    page.write_text("as before")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    assert signal.getsignal(signal.SIGXFSZ) == signal.SIG_IGN
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, limits[1]))
    try:
        with pytest.raises(OSError) as raised:
            result.report(page)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert raised.value.errno == errno.EFBIG and page.read_text() == "as before"
    with pytest.raises(FileNotFoundError):
        result.report(tmp_path / "absent" / "page.html")
    with pytest.raises(ValueError, match="misnamed"):
        result.report(tmp_path / "page.svg")
    assert list(tmp_path.iterdir()) == [page]


@pytest.mark.parametrize("progress", ["None", "lambda *_: time.sleep(0.0001)"])
def test_a_daemon_thread_does_not_abort_the_exit(progress):
    script = f"""
import threading, time, commdet
graph = commdet.load([(v, v // 2) for v in range(3000)])
def work():
    while True:
        commdet.cluster(graph, progress={progress})
for _ in range(3):
    threading.Thread(target=work, daemon=True).start()
time.sleep(0.1)
"""
    for _ in range(3):
        assert python("-c", script).stderr == ""
