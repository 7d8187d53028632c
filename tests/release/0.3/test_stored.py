"""The files that release 0.3 stored. They open whole, and new ones read as they do."""

import pickle
import shutil
from pathlib import Path

import pytest
from known import SLICED, column, has, table
from pyarrow import parquet
from pytest import approx

import commdet

STORED = Path(__file__).resolve().with_name("stored")
SUMMARY = table(STORED / "summary.json")


@pytest.fixture(autouse=True)
def _copy(_among_the_inputs):
    shutil.copytree(STORED, ".", dirs_exist_ok=True)


def unpickled(name):
    return pickle.loads((STORED / f"{name}.pickle").read_bytes())


def holds(new, old):
    """The new value has all that the old one has, and perhaps further keys. Central members are tied."""
    if isinstance(old, dict):
        return all(len(new[k]) == len(v) if k == "central" else holds(new[k], v) for k, v in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == approx(old)


@pytest.mark.parametrize("form", ["tsv", "json"])
def test_tables(tool, form):
    tool(f"cluster graph.csv --community-table c.{form} --vertex-table v.{form} --community-graph b.{form}")
    for name in "communities", "vertices", "between":
        assert holds(table(f"{name[0]}.{form}"), table(f"{name}.{form}"))
    assert has(tool(f"score graph.csv vertices.{form}"), modularity=SUMMARY["modularity"])
    assert has(tool(f"cluster between.{form}"), vertices=3, modularity=SUMMARY["modularity"])


def test_the_summary_and_parquet(tool):
    found = tool("cluster graph.csv --bound --significance 9 --output new.parquet")
    assert all(type(found[key]) is type(SUMMARY[key]) for key in SUMMARY)
    assert SUMMARY["significance"].keys() <= found["significance"].keys()
    assert has(found["significance"], description_gain=SUMMARY["significance"]["description_gain"])
    assert holds(*(parquet.read_table(f"{name}.parquet").to_pydict() for name in ("new", "labels")))
    assert has(tool("score graph.csv labels.parquet"), modularity=SUMMARY["modularity"])
    assert commdet.modularity("graph.csv", "labels.parquet") == approx(SUMMARY["modularity"])


def test_slices(tool):
    calls = "calls.csv --time when --window 1mo --coupling 0.1"
    tool(f"cluster {calls} --output s.tsv --vertex-table f.tsv")
    assert holds(table("s.tsv"), table("slices.tsv")) and holds(table("f.tsv"), table("flexibility.tsv"))
    result = unpickled("slices")
    assert has(tool(f"score {calls} slices.tsv"), modularity=result.modularity)
    assert result.labels.tolist() == SLICED and result.slices == ["2024-01-01", "2024-02-01"]
    assert result.flexibility.tolist() == column("flexibility.tsv", "flexibility")
    assert holds(result.to_pandas().to_dict("records"), table("slices.tsv"))


def test_levels_keep_their_ids_and_use_none_again(tool):
    flags = "--split-above 4 --levels l.tsv --community-table c.tsv"
    tool(f"cluster later.csv {flags} --previous first.tsv --previous-graph graph.csv")
    assert holds(table("l.tsv"), table("second.tsv")) and int(Path("l.tsv.highest-id").read_text()) == 5
    found = tool(f"cluster graph.csv {flags} --previous second.tsv --previous-graph later.csv")
    assert holds(table("l.tsv")[:12], table("second.tsv"))
    assert [[label > 5 for label in level] for level in found["changed_by_level"]] == [[True] * 2, [True]]
    assert has(table("c.tsv")[2], community=2, level=0, depth=1, parent=1, changed=False)
    for previous in "second.tsv", unpickled("update"):
        result = commdet.cluster("graph.csv", split_above=4, previous=previous, previous_graph="later.csv")
        assert result.levels[0][:12].tolist() == column("second.tsv", "level0")
        assert min(level[12:].min() for level in result.levels) > 5
        assert {1, 2**31 + 2} <= {row.cluster for row in result.hierarchy(lasting_ids=True)}


def test_a_pickled_bound_and_significance():
    result = unpickled("judged")
    assert result.optimal and result.bound == approx(SUMMARY["bound"])
    assert all(getattr(result.significance, key) == approx(to) for key, to in SUMMARY["significance"].items())
    assert holds(result.vertex_table(graph="graph.csv").to_dict("records"), table("vertices.json"))
