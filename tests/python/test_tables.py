"""A data frame is read by the rules of the same table in a file."""

import csv

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from harness import CHECKOUT
from samples import matrix_of, planted
from scipy import sparse

import commdet

EDGES = planted(50)
SOURCES, TARGETS = (EDGES.T * 10).tolist()
NAMED_SOURCES, NAMED_TARGETS = ([f"v{v:03}" for v in ends] for ends in (SOURCES, TARGETS))
WEIGHTS = (np.random.default_rng(1).integers(1, 9, len(EDGES)) / 4).tolist()
ROWS = list(range(len(EDGES)))
EXPECTED = commdet.cluster(matrix_of(EDGES, WEIGHTS))


class Stream:
    """Offers nothing but the Arrow stream protocol."""

    def __init__(self, columns):
        self.table = pa.table(columns)

    def __arrow_c_stream__(self, requested_schema=None):
        return self.table.__arrow_c_stream__(requested_schema)


FRAMES = pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame, pl.LazyFrame, pa.table, Stream])


def same(result, expected=EXPECTED):
    return (result.labels.tolist(), result.modularity) == (expected.labels.tolist(), expected.modularity)


@FRAMES
@pytest.mark.parametrize(
    "columns",
    [
        {"weight": WEIGHTS, "source": SOURCES, "target": TARGETS},
        {"from": NAMED_SOURCES, "to": NAMED_TARGETS, "value": WEIGHTS},
        {"id": ROWS, "node1": NAMED_SOURCES, "node2": NAMED_TARGETS, "score": WEIGHTS},
        {"V1": np.array(SOURCES, float), "V2": TARGETS, "V3": WEIGHTS},
    ],
    ids=lambda columns: " ".join(columns),
)
def test_as_in_a_file(frame, columns, tmp_path):
    pd.DataFrame(columns).to_csv(tmp_path / "table.csv", index=False)
    result, read = commdet.cluster(frame(columns)), commdet.cluster(tmp_path / "table.csv")
    assert same(result) and result.as_dict() == read.as_dict()
    assert list(map(type, result.as_dict())) == list(map(type, read.as_dict()))


def told(result):
    """The summary's line on how the graph was read."""
    return repr(result).splitlines()[-1]


EXPORTS = CHECKOUT / "tests" / "cli" / "exports"
CASES = csv.DictReader((EXPORTS / "expected.tsv").read_text().splitlines(), delimiter="\t")


@pytest.mark.parametrize("read", [pd.read_csv, lambda path: pl.read_csv(path, null_values="NA")])
@pytest.mark.parametrize(
    "name", [case["file"] for case in CASES if case["must"] == "read" and case["file"].endswith(".csv")]
)
def test_an_export_is_one_graph_as_a_file_and_as_a_frame(name, read):
    path = EXPORTS / name
    table = pd.read_csv(path, sep=";") if ";" in path.read_text() else read(path)
    result, expected = commdet.cluster(table), commdet.cluster(path)
    assert same(result, expected) and list(result.vertices) == list(expected.vertices)
    assert told(result) == told(expected)


def test_the_summary_says_what_was_read():
    table = pd.DataFrame({"value": WEIGHTS, "to": TARGETS, "from": SOURCES})
    assert told(commdet.cluster(table)) == " read as: source 'from', target 'to', weight 'value'; undirected>"
    assert told(commdet.cluster(table, weight=None, directed=True)).endswith("'to', unweighted; directed>")


def test_ends_in_the_index():
    table = pd.DataFrame({"p": SOURCES, "q": TARGETS, "weight": WEIGHTS, "rows": ROWS})
    pairs = table.set_index(["p", "q"])
    for frame in pairs, pairs["weight"], pairs["weight"].rename(None).rename_axis([None, None]):
        assert same(commdet.cluster(frame))
    assert same(commdet.cluster(table.set_index("p")))
    assert same(commdet.cluster(table.set_index("rows")))
    assert same(commdet.cluster(pd.concat({"a batch": table})))


def test_text_that_may_be_a_missing_end_gets_a_note():
    assert (
        "'NA' was taken as a vertex"
        in commdet.cluster(pl.DataFrame({"from": ["ann"], "to": ["NA"]})).notes[0]
    )
    assert commdet.cluster(pl.DataFrame({"from": ["ZA"], "to": ["NA"]})).notes == []


def test_a_table_of_two_sides(tmp_path):
    events = nx.davis_southern_women_graph()
    pairs = pd.DataFrame(events.edges, columns=["woman", "event"])
    table = pd.crosstab(pairs["woman"], pairs["event"])
    table.to_csv(tmp_path / "table.csv")
    expected = commdet.cluster(table.to_numpy(), bipartite=True)
    for given in table, pl.from_pandas(table.reset_index()), tmp_path / "table.csv":
        result = commdet.cluster(given, bipartite=True)
        assert same(result, expected) and list(result.vertices) == [*table.index, *table.columns]


@FRAMES
def test_columns_by_name(frame):
    table = frame({"source": ROWS, "w": WEIGHTS, "b": TARGETS, "a": SOURCES, "weight": ROWS})
    assert same(commdet.cluster(table, source="a", target="b", weight="w"))
    assert same(commdet.cluster(table, source="a", destination="b", weight=None), commdet.cluster(EDGES))
    with pytest.raises(ValueError, match=r"no column 'c', only \['source'"):
        commdet.load(table, source="c")
    with pytest.raises(TypeError, match="only one of target and destination"):
        commdet.load(table, target="a", destination="b")


@FRAMES
@pytest.mark.parametrize("missing", [None, np.nan])
def test_missing_cells(frame, missing):
    ends = {"source": [1.0, 7.0, missing, 2.0], "target": [2.0, missing, missing, 3.0]}
    result = commdet.cluster(frame({**ends, "weight": [1.0, missing, missing, 1.0]}))
    assert repr(result.as_dict()) == "{1: 0, 2: 0, 3: 0, 7: 1}"
    assert [note[:18] for note in result.notes] == ["row 1 has only one", "row 2 has neither "]
    for weight, fault in (missing, "has no value"), (-1.0, "is negative"), (np.inf, "is not finite"):
        with pytest.raises(ValueError, match=f"'weight' {fault} in row 3"):
            commdet.load(frame({**ends, "weight": [1.0, 1.0, 1.0, weight]}))


def test_names_are_neither_rounded_nor_doubled():
    large = pl.DataFrame({"source": [2**60 + 1, 2**60 + 2], "target": [2**60, None]})
    assert list(commdet.load(large).vertices) == [2**60, 2**60 + 1, 2**60 + 2]
    mixed = pd.DataFrame({"source": [1, 2, 3], "target": ["2", "x", ""]})
    assert commdet.load(mixed).vertices == ["1", "2", "3", "x"]


def test_a_matrix_with_names():
    network = nx.relabel_nodes(nx.from_scipy_sparse_array(matrix_of(EDGES, WEIGHTS)), lambda v: f"v{v}")
    table = nx.to_pandas_adjacency(network)
    named = table.reset_index(names="name")
    for frame in table, table.iloc[:, ::-1], named, pl.from_pandas(named), pl.from_pandas(table):
        result = commdet.cluster(frame)
        assert same(result) and list(result.vertices) == list(network)
    assert same(commdet.cluster(pd.DataFrame(table.to_numpy())))
    gaps = commdet.cluster(table.where(table > 0))
    assert same(gaps) and "missing cells" in gaps.notes[0]
    table.loc["v1", "v2"] += 9
    assert "not symmetric" in commdet.cluster(table).notes[0]
    table.loc["v1", "v2"] = -1
    with pytest.raises(ValueError, match=r"entry \['v1', 'v2'\]"):
        commdet.cluster(table)


def test_binary_files(tmp_path):
    table = pl.DataFrame({"w": WEIGHTS, "b": TARGETS, "a": SOURCES})
    table.write_parquet(tmp_path / "table.parquet")
    table.write_ipc(tmp_path / "table.feather")
    np.savez(tmp_path / "table.npz", **{column.name: column for column in table})
    np.save(tmp_path / "table.npy", table.to_numpy(structured=True))
    for path in tmp_path.iterdir():
        assert same(commdet.cluster(path, source="a", target="b", weight="w"))
        with pytest.raises(ValueError, match=f"{path.name}: the table has no column 'c'"):
            commdet.read(path, weight="c")
    sparse.save_npz(tmp_path / "sparse.npz", matrix_of(EDGES, WEIGHTS))
    np.savez(tmp_path / "dense.npz", matrix_of(EDGES, WEIGHTS).toarray())
    np.savez(tmp_path / "index.npz", edge_index=EDGES.T, edge_weight=WEIGHTS, x=np.ones((50, 4)))
    for name in "sparse", "dense", "index":
        assert same(commdet.cluster(tmp_path / f"{name}.npz"))
    np.savez(tmp_path / "other.npz", x=np.ones(3), y=np.ones(4))
    with pytest.raises(ValueError, match=r"other\.npz: the file must hold"):
        commdet.load(tmp_path / "other.npz")


def test_an_end_in_the_index_of_pandas_or_of_arrow():
    table = pd.DataFrame({"source": [1, 2, 3, 4], "target": [0, 0, 1, 1], "weight": [4, 3, 2, 1]})
    assert same(commdet.cluster(table.set_index("source")), commdet.cluster(table))
    shuffled = pd.DataFrame({"source": SOURCES, "target": TARGETS}).sample(frac=1, random_state=0)
    assert same(commdet.cluster(pa.Table.from_pandas(shuffled)), commdet.cluster(EDGES))


def test_a_named_matrix_in_other_shapes(tmp_path):
    names = [f"v{v:03}" for v in range(0, 500, 10)]
    matrix = pd.DataFrame(matrix_of(EDGES, WEIGHTS).toarray(), names, names)
    upper = pd.DataFrame(np.triu(matrix), names, names)
    matrix.to_parquet(tmp_path / "matrix.parquet")
    as_r_writes = matrix.set_axis(range(1, 51)).reset_index(names="Unnamed: 0")
    for given in tmp_path / "matrix.parquet", upper.melt(ignore_index=False), as_r_writes:
        result = commdet.cluster(given)
        assert same(result) and list(result.vertices) == names


def test_a_crosstab_is_matched_by_name():
    counts = pd.crosstab(np.array(NAMED_SOURCES), np.array(NAMED_TARGETS))
    assert list(counts.index) != list(counts.columns)
    network = nx.Graph(zip(NAMED_SOURCES, NAMED_TARGETS, strict=True))
    result = commdet.cluster(counts, directed=False)
    assert result.modularity == pytest.approx(nx.community.modularity(network, result.groups()))
