"""The tool on published graphs."""

from pathlib import Path

import pytest
from harness import METHODS, labels_of, modularity, parse_labels, read_rows, summary
from published import GRAPHS, catalogue, needs_data

pytestmark = needs_data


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
