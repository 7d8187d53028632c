"""The files that release 0.2 stored. They open whole, and new ones read as they do."""

import json
import pickle
import shutil
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from known import column, groups, has, is_page, labels, table
from pytest import approx

import commdet

STORED = Path(__file__).resolve().with_name("stored")
SUMMARY = json.loads((STORED / "summary.json").read_text())
NAMED = labels(STORED / "named.json")
TABLES = ["tsv", "csv", "json"]


@pytest.fixture(autouse=True)
def _copy(_in_an_empty_folder):
    shutil.copytree(STORED, "stored")


def unpickled(name):
    return pickle.loads((STORED / f"{name}.pickle").read_bytes())


def read_alike(new, old):
    """The new table has the old one's rows and columns, and perhaps further columns."""
    return all(has(row, **before) for row, before in zip(table(new), table(old), strict=True))


@pytest.mark.parametrize("form", [*TABLES, "graphml"])
@pytest.mark.parametrize("kind", ["named", "kept"])
def test_labels_keep_their_names_and_ids(tool, kind, form):
    stored = f"stored/{kind}.{form}"
    score = json.loads(tool("score stored/graph.csv", stored, "--truth stored/named.json --json"))
    assert has(score, modularity=SUMMARY["modularity"])
    if (kind, form) != ("named", "graphml"):  # there, 0.2 scored a name with a space as two communities
        assert has(score, communities=3, nmi=1, f1=1)
    for flag in "--fixed", "--previous":
        tool("cluster stored/graph.csv", flag, stored, f"--output new.{form}")
        assert labels(f"new.{form}") == labels(stored)
    tool("cluster stored/graph.csv --initial", stored, "--output new.json")
    assert groups("new.json") == groups("stored/named.json")


def test_the_summary_keeps_its_keys(tool):
    found = json.loads(tool("cluster stored/graph.csv --previous stored/before.tsv --backend cpu --json"))
    assert SUMMARY.keys() <= found.keys() and has(found["reading"], **SUMMARY["reading"])
    assert all(type(found[key]) is type(SUMMARY[key]) for key in SUMMARY)
    assert {key: found["changes"][key] for key in SUMMARY["changes"]} == SUMMARY["changes"]


@pytest.mark.parametrize("form", TABLES)
def test_overlapping_labels(tool, form):
    tool(f"cluster stored/bowtie.edges --overlap --output new.{form}")
    assert groups(f"new.{form}") == groups(f"stored/overlap.{form}")
    score = json.loads(tool(f"score stored/bowtie.edges stored/overlap.{form} --truth new.{form} --json"))
    assert has(score, f1=1, communities=2, overlapping_vertices=1)


@pytest.mark.parametrize("form", TABLES)
def test_confidence_and_levels(tool, form):
    tool(f"cluster stored/graph.csv --consensus 4 --confidence confidence.{form}")
    assert read_alike(f"confidence.{form}", f"stored/confidence.{form}")
    tool(f"cluster stored/graph.csv --split-above 4 --levels levels.{form}")
    assert read_alike(f"levels.{form}", f"stored/levels.{form}")
    score = json.loads(tool(f"score stored/graph.csv stored/confidence.{form} --json"))
    assert has(score, modularity=SUMMARY["modularity"], communities=3)


@pytest.mark.parametrize("form", TABLES)
def test_profiles(tool, form):
    tool(f"profile stored/graph.csv --resolutions 0.5:2.5 --samples 5 --threads 1 --output new.{form}")
    assert read_alike(f"new.{form}", f"stored/profile.{form}")


@pytest.mark.parametrize("form", ["json", "csv"])
def test_timings(tool, form):
    flags = "--methods leiden,greedy --backends cpu --threads 1 --repeats 3"
    tool("bench stored/graph.csv", flags, "--output new.json")
    old = table("stored/timings.csv") if form == "csv" else table("stored/timings.json")["results"]
    rows = json.loads(tool(f"bench compare stored/timings.{form} new.json --json"))["results"]
    for row, before in zip(rows, old, strict=True):
        assert has(row, method=before["method"], seconds_before=before["seconds"], same_labels=True)
        assert has(row, modularity_before=SUMMARY["modularity"], modularity_gain=0)


def test_crossovers(tool):
    """The stored timings have no GPU, so this adds one that wins only when it is warm."""
    document = table("stored/timings.json")
    cpu = document["results"][0]
    document["results"].append(cpu | {"backend": "cuda", "seconds": cpu["seconds"] / 2, "start_seconds": 9})
    Path("both.json").write_text(json.dumps(document))
    (found,) = json.loads(tool("bench compare both.json both.json --json"))["crossovers"]
    assert has(found, method="leiden", warm_edges=cpu["edges"], cold_edges=None, start_seconds=9)


def test_a_pickled_graph():
    graph = unpickled("graph")
    assert isinstance(graph, commdet.Graph) and list(graph.vertices) == list(NAMED) and not graph.directed
    assert commdet.cluster(graph).modularity == approx(SUMMARY["modularity"])


def test_a_pickled_update():
    result = unpickled("update")
    assert isinstance(result, commdet.Result) and isinstance(result.changes, commdet.Changes)
    assert result.as_dict() == NAMED and set(result.community_names.values()) == set(NAMED.values())
    assert (result.communities, result.resolution, result.backend, result.timed_out) == (3, 1, "cpu", False)
    assert [result.modularity, result.quality] == approx([SUMMARY["modularity"]] * 2)
    assert result.changes[:4] == ([], [], [], []) and result.confidence.tolist() == approx([1] * 18)
    assert result.seconds and result.notes == [] and f"{result.modularity:.6f}"[:5] in repr(result)
    assert commdet.cluster("stored/graph.csv", previous=result).as_dict() == NAMED
    assert pickle.loads(pickle.dumps(result)).as_dict() == NAMED
    result.report("page.html", graph="stored/graph.csv")
    assert is_page("page.html")


def test_a_pickled_hierarchy():
    result = unpickled("hierarchy")
    assert [level.tolist() for level in result.levels] == [
        column("stored/levels.json", f"level{i}") for i in (0, 1)
    ]
    assert Counter((row.level, row.is_final_cluster) for row in result.hierarchy()) == {
        (0, False): 18,
        (1, True): 18,
    }


def test_a_pickled_tree_of_splits():
    result = unpickled("splits")
    assert all(isinstance(split, commdet.Split) for split in result.splits) and result.proven is True
    assert sum(split.gain for split in result.splits) == approx(SUMMARY["modularity"])
    assert result.dendrogram.shape == (17, 4) and result.quality_by_step.max() == approx(result.modularity)


def test_a_pickled_profile():
    found, rows = unpickled("profile"), table("stored/profile.json")
    assert isinstance(found, commdet.Profile) and isinstance(found.recommended, commdet.ProfileEntry)
    for entry, row in zip(found, rows, strict=True):
        assert row.pop("recommended") == (entry is found.recommended)
        assert {key: getattr(entry, key) for key in row} == approx(row)
        assert commdet.modularity("stored/graph.csv", entry) == approx(row["modularity"])
    found.report("page.html")
    assert is_page("page.html") and repr(found)


@pytest.mark.filterwarnings("ignore:Trying to unpickle estimator")
def test_a_pickled_estimator():
    model = unpickled("leiden")
    assert isinstance(model, commdet.Leiden)
    assert has(model.get_params(), resolution=0.5, random_state=3, effort="fast", n_jobs=1, directed=None)
    assert (model.labels_.tolist(), model.n_clusters_) == ([0, 0, 0, 1, 1, 1], 2)
    assert model.modularity_ == approx(0.75) and "resolution=0.5" in repr(model)
    assert model.fit_predict(np.kron(np.eye(3), 1 - np.eye(2))).tolist() == [0, 0, 1, 1, 2, 2]
