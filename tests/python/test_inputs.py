"""Every kind of input gives the same graph, or a clear error."""

import pickle
import re
import tracemalloc

import igraph
import networkit
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import rustworkx
from harness import KARATE, labels_of
from samples import matrix_of, planted
from scipy import sparse

import commdet

EDGES = planted()
WEIGHTS = np.random.default_rng(1).integers(1, 9, len(EDGES)) / 4
MATRIX = matrix_of(EDGES, WEIGHTS)
SOURCES, TARGETS = EDGES.T


def networkit_graph():
    graph = networkit.Graph(MATRIX.shape[0], weighted=True)
    for (source, target), weight in zip(EDGES.tolist(), WEIGHTS, strict=True):
        graph.addEdge(source, target, weight)
    return graph


FORMS = {
    "dense": MATRIX.toarray(),
    "edge view": nx.from_scipy_sparse_array(MATRIX).edges(data=True),
    "edge view of weights": nx.from_scipy_sparse_array(MATRIX).edges(data="weight"),
    "listed edge view": list(nx.from_scipy_sparse_array(MATRIX).edges(data=True)),
    "rustworkx": rustworkx.networkx_converter(nx.from_scipy_sparse_array(MATRIX)),
    "networkit": networkit_graph(),
    "csr_matrix": sparse.csr_matrix(MATRIX),
    "csc": MATRIX.tocsc(),
    "coo": MATRIX.tocoo(),
    "float32": MATRIX.astype(np.float32),
    "int64 indices": commdet.Csr(
        MATRIX.indptr.astype(np.int64), MATRIX.indices.astype(np.int64), MATRIX.data
    ),
    "array": np.column_stack((EDGES, WEIGHTS)),
    "list": np.column_stack((EDGES, WEIGHTS)).tolist(),
    "columns": commdet.Edges(SOURCES, TARGETS, WEIGHTS),
    "both ways": commdet.Edges(np.r_[SOURCES, TARGETS], np.r_[TARGETS, SOURCES], np.r_[WEIGHTS, WEIGHTS]),
    "table": pd.DataFrame({"Weight": WEIGHTS, "note": "", "Target": TARGETS, "Source": SOURCES}),
    "table with gaps": pd.DataFrame({"a": SOURCES * 10**12, "b": TARGETS * 10**12, "weight": WEIGHTS}),
    "table of texts": pd.DataFrame(
        {
            "src": [f"{v:03}" for v in SOURCES],
            "dst": pd.Categorical(f"{v:03}" for v in TARGETS),
            "weight": WEIGHTS,
        }
    ),
    "networkx": nx.from_scipy_sparse_array(MATRIX),
    "igraph": igraph.Graph(EDGES.tolist(), edge_attrs={"weight": WEIGHTS}),
    "pickled": pickle.loads(pickle.dumps(commdet.load(MATRIX))),
}


@pytest.mark.parametrize("form", FORMS)
def test_forms_agree(form):
    result = commdet.cluster(FORMS[form], seed=3)
    assert result.labels.tolist() == commdet.cluster(MATRIX, seed=3).labels.tolist()
    groups = [np.flatnonzero(result.labels == label) for label in range(result.communities)]
    assert result.modularity == pytest.approx(nx.community.modularity(FORMS["networkx"], groups), abs=1e-12)
    if form != "pickled":
        plain = commdet.cluster(FORMS[form], weight=None)
        assert plain.labels.tolist() == commdet.cluster(EDGES).labels.tolist()


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize("weight", [None, "cost"])
def test_loops_repeats_and_any_names(kind, weight):
    random = np.random.default_rng(2)
    names = ["a", 1, (2, 3), 4.5, frozenset("x"), *range(10, 25)]
    graph = kind()
    graph.add_node("alone")
    for source, target, cost in random.integers(len(names), size=(70, 3)).tolist():
        graph.add_edge(names[source], names[target], **({"cost": cost / 7} if cost % 3 else {}))
    result = commdet.cluster(graph, weight=weight)
    assert {"alone"} in result.groups()
    assert result.modularity == pytest.approx(nx.community.modularity(graph, result.groups(), weight=weight))
    assert commdet.modularity(graph, result.as_dict(), weight=weight) == pytest.approx(result.modularity)


def test_a_directed_matrix():
    arcs = sparse.triu(MATRIX)
    with pytest.raises(ValueError, match="symmetric"):
        commdet.cluster(arcs)
    result = commdet.cluster(arcs.tocsc(), directed=True)
    reference = nx.from_scipy_sparse_array(arcs, create_using=nx.DiGraph)
    assert result.modularity == pytest.approx(nx.community.modularity(reference, result.groups()))


def test_a_matrix_is_not_copied():
    edges = planted(20000, 20)
    matrix = matrix_of(edges, np.full(len(edges), 0.5))
    tracemalloc.start()
    commdet.cluster(matrix, effort="fast")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < matrix.indices.nbytes / 4


def test_files(tmp_path, caplog):
    assert {str(name): label for name, label in commdet.cluster(KARATE).as_dict().items()} == labels_of(
        KARATE
    )
    path = tmp_path / "é.csv"
    path.write_text("x;y;z\nÅsa;Bo;1,5\nBo;Åsa;1\nCy;Di;1\n")
    result = commdet.cluster(commdet.read(path, source="x", target="y", weight="z"))
    assert sorted(map(sorted, result.groups())) == [["Bo", "Åsa"], ["Cy", "Di"]]
    assert result.modularity == pytest.approx(1 - (2.5 / 3.5) ** 2 - (1 / 3.5) ** 2)
    assert result.notes == caplog.messages != []
    path.write_text("1 2 1\n2 3 -1\n")
    with pytest.raises(ValueError, match=r"é\.csv:2.*weight=None"):
        commdet.cluster(path)
    with pytest.raises(FileNotFoundError):
        commdet.cluster("absent.edges")


@pytest.mark.parametrize(
    "empty", [[], np.empty((0, 2)), nx.Graph(), igraph.Graph(), sparse.csr_array((0, 0))]
)
def test_no_vertices(empty):
    result = commdet.cluster(empty)
    assert (result.labels.tolist(), result.communities, result.modularity, result.groups()) == ([], 0, 0, [])


@pytest.mark.parametrize(
    ("graph", "error", "words"),
    [
        (None, TypeError, "NoneType"),
        ({0: [1, 2]}, TypeError, "dict"),
        (np.ones((5, 6)), ValueError, r"square adjacency matrix, but has the shape \(5, 6\)"),
        (np.eye(5) - 0.5, ValueError, r"entry \[0, 1\] of the adjacency matrix is -0.5"),
        ([[0, 1.5]], ValueError, "whole numbers"),
        (commdet.Edges([0], [2**32 + 1]), ValueError, "fit int32"),
        ([[0, -1]], ValueError, "-1"),
        ([[0, 1, -2]], ValueError, "weight"),
        (sparse.csr_array((2, 3)), ValueError, "square"),
        (MATRIX * 1j, TypeError, "real numbers"),
        (commdet.Csr([0, 2, 1], [1]), ValueError, "offsets"),
        (commdet.Csr([0, 1, 2], [1, 7]), ValueError, "7"),
        (commdet.Csr([0, 1, 2], [1, 0], [1]), ValueError, "weights"),
        (commdet.Edges([0, 1], [1]), ValueError, "2 sources and 1 targets"),
        (commdet.Edges([0], [1], [1, 1]), ValueError, "weights"),
    ],
)
def test_bad_graphs(graph, error, words):
    with pytest.raises(error, match=words):
        commdet.cluster(graph)


def test_labels_go_by_name_where_they_have_names():
    club = nx.karate_club_graph()
    result = commdet.cluster(club)
    shuffled = pd.Series(result.as_dict()).sample(frac=1, random_state=0)
    clustering = igraph.VertexClustering(igraph.Graph.from_networkx(club), result.labels.tolist())
    lists = [sorted(group) for group in result.groups()]
    for labels in shuffled, result, result.groups(), lists, tuple(lists), map(np.array, lists), clustering:
        assert commdet.modularity(club, labels) == pytest.approx(result.modularity)
    assert commdet.compare(shuffled, result.as_dict()).nmi == pytest.approx(1)
    assert commdet.compare(result, shuffled).nmi == commdet.compare(result, result.labels).nmi == 1
    named = igraph.Graph.TupleList([("c", "d"), ("a", "b"), ("b", "c")])
    path = [("a", "b"), ("b", "c"), ("c", "d")]
    assert commdet.modularity(path, igraph.VertexClustering(named, [0, 1, 0, 0])) == pytest.approx(-1 / 18)
    with pytest.raises(ValueError, match="put the vertex 'b' in two groups"):
        commdet.modularity(path, [["a", "b"], ["b", "c", "d"]])
    with pytest.raises(ValueError, match="leave out the vertex 'd'"):
        commdet.modularity(path, [["a", "b"], ["c"]])
    with pytest.raises(ValueError, match="missing value"):
        commdet.compare(pd.Categorical(["a", None]), [0, 1])


def test_what_a_graph_object_leaves_open():
    club = nx.karate_club_graph()
    labels = commdet.cluster(club).labels
    assert commdet.modularity(club, labels, directed=1) == pytest.approx(commdet.modularity(club, labels))
    with pytest.raises(ValueError, match="attribute 'wieght'"):
        commdet.cluster(club, weight="wieght")
    club.add_edge("a", "b", weight="heavy")
    with pytest.raises(ValueError, match="from 'a' to 'b' has the weight 'heavy'"):
        commdet.cluster(club)
    partly = igraph.Graph([(0, 1), (2, 3)])
    partly.vs[0]["name"], partly.es[0]["weight"] = "a", 3
    result = commdet.cluster(partly)
    assert (result.groups(), result.modularity) == ([{0, 1}, {2, 3}], 1 - (3 / 4) ** 2 - (1 / 4) ** 2)


def test_names_keep_their_types():
    assert commdet.load([(1, "a"), ("a", "1")]).vertices == [1, "1", "a"]
    days = pd.Series(pd.date_range("2020-01-01", periods=3))
    table = pd.DataFrame({"src": days[:2].to_numpy(), "target": days[1:].to_numpy("datetime64[s]")})
    assert commdet.load(table).vertices == days.tolist()


def test_edges_without_weights():
    expected = commdet.cluster(EDGES).as_dict()
    network = FORMS["networkx"]
    for edges in EDGES.T, (SOURCES, TARGETS), set(map(tuple, EDGES.tolist())), nx.MultiGraph(network).edges:
        assert commdet.cluster(edges).as_dict() == expected
    result = commdet.cluster(network.edges)
    assert result.as_dict() == expected and "without their weights" in result.notes[0]
    assert commdet.load(nx.DiGraph([(1, (2, 3))]).edges).vertices == [1, (2, 3)]
    assert commdet.load(nx.DiGraph([(1, 2)]).edges).directed


def test_graphs_whose_vertices_have_gaps():
    rust = rustworkx.generators.directed_path_graph(5)
    rust.remove_node(2)
    kit = networkit.Graph(5, directed=True)
    kit.addEdge(0, 1), kit.addEdge(3, 4), kit.removeNode(2)
    for graph in rust, kit:
        assert commdet.load(graph).directed
        assert commdet.cluster(graph).groups() == [{0, 1}, {3, 4}]


@pytest.mark.parametrize(
    ("array", "vertices", "other"),
    [
        ([[0, 1, 1], [1, 0, 1], [1, 1, 0]], 3, "lists edges"),
        ([[0, 5, 0], [5, 0, 7], [0, 7, 0]], 3, "lists edges"),
        ([[0, 1, 4], [1, 2, 2], [2, 3, 4]], 4, "adjacency matrix"),
        ([[1, 2, 3], [2, 3, 1], [3, 1, 2]], 4, "adjacency matrix"),
        ([[0, 1], [1, 2]], 3, "adjacency matrix.*edge_index"),
        ([[0, 1, 2], [1, 2, 9]], 3, "edge_index"),
        ([[0, 0.5, 0], [0.5, 0, 1], [0, 1, 0]], 3, None),
        ([[0, 1], [1, 2], [2, 3]], 4, None),
    ],
)
def test_a_shape_that_could_be_either_is_noted(array, vertices, other):
    result = commdet.cluster(np.array(array))
    assert len(result.labels) == vertices
    assert result.notes == [] if other is None else re.search(f"if it .*{other}", result.notes[0])


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("form", [np.array, sparse.csr_array, sparse.csc_array])
def test_rounding_is_no_asymmetry(dtype, form):
    matrix = abs(np.corrcoef(np.random.default_rng(0).random((40, 9)), dtype=dtype))
    assert (matrix != matrix.T).any()
    mean = (matrix.astype(float) + matrix.T) / 2
    result = commdet.cluster(form(matrix), objective="cpm", resolution=0.3)
    assert result.quality == pytest.approx(commdet.cluster(mean, objective="cpm", resolution=0.3).quality)
    assert commdet.modularity(form(matrix), result) == pytest.approx(result.modularity)
    matrix[2, 7], matrix[7, 2] = 0.5, 0.5 + 2**-12
    if form is np.array:
        assert "not symmetric" in commdet.cluster(matrix).notes[0]
        return
    with pytest.raises(ValueError, match=r"\[2, 7\] is 0.5 and \[7, 2\] is 0.50024.*directed=False"):
        commdet.cluster(form(matrix))


def test_an_undirected_reading_adds_the_transpose():
    arcs = sparse.random_array((60, 60), density=0.1, rng=0, format="csr")
    before, both = arcs.copy(), arcs + arcs.T
    options = {"objective": "cpm", "resolution": 0.1}
    expected = commdet.cluster(both, **options)
    for graph in arcs, arcs.toarray(), commdet.load(arcs):
        result = commdet.cluster(graph, directed=False, **options)
        assert (result.as_dict(), result.quality) == (expected.as_dict(), expected.quality)
    assert commdet.cluster(both, directed=False, **options).quality == expected.quality
    assert commdet.local_community(commdet.load(arcs, directed=False), 0) == commdet.local_community(both, 0)
    assert (arcs != before).nnz == 0
