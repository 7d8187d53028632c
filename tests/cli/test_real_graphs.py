"""Published graphs, from the folder that COMMDET_DATA names."""

import csv
import os
from pathlib import Path
from statistics import fmean, median

import pytest
from harness import METHODS, labels_of, modularity, parse_labels, read_rows, summary

DATA = Path(os.environ.get("COMMDET_DATA", "")).resolve()
GRAPHS = DATA / "graphs" if (DATA / "graphs").is_dir() else DATA
pytestmark = pytest.mark.skipif(not os.environ.get("COMMDET_DATA"), reason="COMMDET_DATA is not set")

# Median modularity over tie orders of a separate prototype of shortest-path, with one cut.
MEDIANS = {
    "karate": 0.4198,
    "dolphins": 0.5179,
    "lesmis": 0.5561,
    "polbooks": 0.5254,
    "football": 0.5948,
    "netscience_main": 0.8375,
    "email": 0.5590,
    "power": 0.9300,
}


def catalogue(folder: Path = GRAPHS) -> dict[str, dict[str, str]]:
    with (folder / "graphs.tsv").open() as table:
        return {row["name"]: row for row in csv.DictReader(table, delimiter="\t")}


def undirected_graphs() -> list[object]:
    """Each with the modularity that two iterations of a reference Leiden reach on it."""
    return [
        pytest.param(folder / row["file"], float(row["leiden_2_iterations"]), id=name)
        for folder in (GRAPHS, GRAPHS / "large")
        if (folder / "graphs.tsv").exists()
        for name, row in catalogue(folder).items()
        if row["leiden_2_iterations"]
    ]


@pytest.mark.parametrize(("graph", "reference"), undirected_graphs())
def test_leiden_keeps_its_modularity(graph: Path, reference: float) -> None:
    def mean_modularity(effort: str, seeds: int) -> float:
        runs = (summary("cluster", graph, "--effort", effort, "--seed", seed) for seed in range(seeds))
        return fmean(run["modularity"] for run in runs)

    assert mean_modularity("default", 5) >= reference - 0.002
    assert mean_modularity("fast", 3) >= reference - 0.015


@pytest.mark.parametrize("cuts", [1, 9])
@pytest.mark.parametrize("name", MEDIANS)
def test_shortest_path_medians(name: str, cuts: int) -> None:
    command = ["cluster", GRAPHS / f"{name}.edges", "--method", "shortest-path", "--cuts", cuts]
    # On the small graphs, modularity varies so widely that a few seeds would not fix its median.
    seeds = range(11 if name in ("email", "power") else 201)
    values = [summary(*command, "--seed", seed)["modularity"] for seed in seeds]
    assert median(values) >= MEDIANS[name] - 0.005


@pytest.mark.parametrize(
    "name", ["karate", "dolphins", "lesmis_weighted", "polbooks", "adjnoun", "football", "jazz"]
)
def test_best_finds_the_proved_optimum(name: str) -> None:
    found = summary("cluster", GRAPHS / f"{name}.edges", "--effort", "best")
    assert found["modularity"] == pytest.approx(float(catalogue()[name]["best_known"]), abs=1e-6)


def test_every_graph_is_read_at_its_published_size() -> None:
    graphs = catalogue()
    assert graphs
    for name, row in graphs.items():
        found = summary(
            "cluster", GRAPHS / row["file"], *(["--directed"] if name.endswith("_directed") else [])
        )
        assert (found["vertices"], found["edges"]) == (
            int(row["vertices"]) - int(row["isolated"]),
            int(row["edges"]),
        ), name


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", ["lesmis_weighted", "polblogs_directed", "power"])
def test_modularity_is_that_of_the_labels(name: str, method: str) -> None:
    graph = GRAPHS / f"{name}.edges"
    directed = name.endswith("_directed")
    found = summary(
        "cluster", graph, "--method", method, "--output", "labels", *(["--directed"] if directed else [])
    )
    expected = modularity(read_rows(graph), parse_labels(Path("labels").read_text()), directed=directed)
    assert found["modularity"] == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize(
    ("file", "method"), [("email-Enron.edges.gz", "leiden"), ("power.edges", "shortest-path")]
)
def test_threads_change_nothing(file: str, method: str) -> None:
    one, two, five = (labels_of(GRAPHS / file, "--method", method, "--threads", count) for count in (1, 2, 5))
    assert one == two == five


def test_shortest_path_fits_in_three_bytes_a_pair() -> None:
    found = summary(
        "cluster", GRAPHS / "PGPgiantcompo.edges", "--method", "shortest-path", "--backend", "cpu"
    )
    assert found["peak_resident_bytes"] <= 3 * found["vertices"] ** 2 + 100e6
