"""The flags and outputs of cluster."""

import html
from collections import Counter
from pathlib import Path

import pytest
from harness import (
    ALL_METHODS,
    KARATE,
    METHODS,
    labels_of,
    lfr_graph,
    modularity,
    parse_labels,
    path_graph,
    read_rows,
    refused,
    run,
    summary,
    write,
    write_rows,
)


@pytest.mark.parametrize("method", ALL_METHODS)
def test_json_describes_the_labels_file(method: str) -> None:
    found = summary("cluster", KARATE, "--method", method, "--seed", 7, "--output", "labels")
    labels = parse_labels(Path("labels").read_text())
    expected = {"vertices": 34, "edges": 78, "loops": 0, "method": method, "backend": "cpu", "seed": 7}
    assert {key: found[key] for key in expected} == expected
    assert found["modularity"] == pytest.approx(modularity(read_rows(KARATE), labels), abs=1e-12)
    assert {"read", "cluster"} < found["seconds"].keys()
    assert list(labels) == [str(v) for v in range(1, 35)]
    sizes = Counter(labels.values())
    assert sorted(sizes) == list(range(found["communities"]))
    assert [sizes[label] for label in sorted(sizes)] == sorted(sizes.values(), reverse=True)


def test_defaults_and_the_summary_for_a_person() -> None:
    found = summary("cluster", KARATE)
    assert (found["method"], found["seed"]) == ("leiden", 0)
    done = run("cluster", KARATE)
    assert f"{found['communities']} communities, modularity {found['modularity']:.4f}" in done.stdout
    assert done.stderr == ""


def test_the_summary_says_how_the_file_was_read() -> None:
    graph = write("graph.csv", "weight,from,to\n2.5,a,b\n1.5,b,c\n")
    expected = {"format": "edges", "source": "from", "target": "to", "weight": "weight"}
    assert summary("cluster", graph)["reading"] == {**expected, "weighted": True, "directed": False}
    plain = summary("cluster", graph, "--unweighted", "--directed")["reading"]
    assert plain == {**expected, "weight": None, "weighted": False, "directed": True}
    text = run("cluster", graph, "--report", "page.html").stdout
    for shown in text, html.unescape(Path("page.html").read_text()):
        assert "source 'from', target 'to', weight 'weight'; undirected" in shown


def test_parallel_time_is_given_on_request() -> None:
    flags = ["cluster", lfr_graph(10000), "--threads", 2, "--backend", "cpu"]
    seconds = summary(*flags, prefix=["env", "COMMDET_PARALLEL_TIME=1"])["seconds"]
    assert 0 < seconds["parallel"] < seconds["cluster"]
    assert "parallel" not in summary(*flags)["seconds"]


def test_seed_changes_the_labels_and_threads_do_not() -> None:
    graph = path_graph(60000)
    labels = labels_of(graph, "--threads", 1)
    assert labels_of(graph, "--threads", 5) == labels
    assert labels_of(graph, "--seed", 1) != labels


@pytest.mark.parametrize("method", ALL_METHODS)
def test_resolution(method: str) -> None:
    found = summary("cluster", KARATE, "--method", method, "--resolution", 3, "--output", "labels")
    labels = parse_labels(Path("labels").read_text())
    assert found["communities"] > 4
    assert found["modularity"] == pytest.approx(modularity(read_rows(KARATE), labels, 3))


def test_constant_potts() -> None:
    graph = write("graph", "0 1\n1 2\n2 0\n2 3\n3 4\n4 5\n5 3\n")
    found = summary("cluster", graph, "--objective", "cpm", "--resolution", 0.5)
    assert (found["communities"], found["quality"]) == (2, 3)
    assert found["modularity"] == pytest.approx(6 / 7 - 1 / 2)


@pytest.mark.parametrize("flags", ["", "--time-limit 0.2", "--method shortest-path --polish"])
def test_best_finds_the_optimum_of_karate(flags: str) -> None:
    found = summary("cluster", KARATE, "--effort", "best", *flags.split())
    assert found["modularity"] == pytest.approx(0.419790, abs=1e-6)


def test_communities() -> None:
    found = summary("cluster", KARATE, "--method", "shortest-path", "--communities", 2)
    assert (found["communities"], round(found["modularity"], 4)) == (2, 0.3718)


@pytest.mark.parametrize("turn", [0, 2])
def test_optimal_initial_labels_are_kept(turn: int) -> None:
    ring = write_rows("ring", ((v, (v + 1) % 36) for v in range(36)))
    start = write_rows("start", ((v, f"arc{(v + turn) % 36 // 6}") for v in range(36)))
    run("cluster", ring, "--initial", start, "--output", "labels")
    assert summary("score", ring, "labels", "--truth", start)["rand"] == 1


def test_levels_end_with_the_labels() -> None:
    labels = labels_of(path_graph(500), "--levels", "levels")
    header, *rows = read_rows(Path("levels"))
    assert header[:3] == ["vertex", "level0", "level1"]
    assert {row[0]: int(row[-1]) for row in rows} == labels


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--method unknown", "--method"),
        ("--backend unknown", "--backend"),
        ("--unknown", "--unknown"),
        ("--threads -1", "--threads"),
        ("--seed 1.5", "--seed"),
        ("--seed 18446744073709551616", "--seed"),
        ("--resolution -1", "resolution"),
        ("--resolution nan", "resolution"),
        ("--memory-limit lots", "--memory-limit"),
        ("--time-limit 0", "time limit"),
        ("--linkage single", "linkage"),
        ("--cuts 3", "cuts"),
        ("--coarsen 10", "coarsen"),
        ("--polish", "polish"),
        ("--dendrogram tree", "dendrogram"),
        ("--initial absent", "absent"),
        ("--method shortest-path --effort fast", "effort"),
        ("--method shortest-path --communities 35", "communities"),
        ("--method shortest-path --communities 4294967298", "--communities"),
        ("--output absent/labels", "absent/labels"),
        ("--output - --json", "standard output"),
        ("--output-format csv", "--output"),
        ("--levels levels.graphml", "misnamed"),
        ("--format unknown", "--format"),
        ("--names label", "--names"),
        ("--output same --levels same", "twice"),
    ],
)
def test_bad_usage(flags: str, cause: str) -> None:
    assert cause in refused("cluster", KARATE, *flags.split())
    assert list(Path().iterdir()) == []


def test_an_output_cannot_replace_the_graph() -> None:
    graph = write("graph", "1 2\n")
    refused("cluster", graph, "--output", "./graph")
    assert graph.read_text() == "1 2\n"


def test_a_matrix_that_cannot_fit_is_refused() -> None:
    message = refused(
        "cluster", path_graph(1_500_000), "--method", "shortest-path", "--backend", "cpu", status=1
    )
    assert "TiB" in message
    assert "leiden" in message


@pytest.mark.parametrize("method", METHODS)
def test_memory_limit(method: str) -> None:
    graph = lfr_graph(2000)
    old = write("labels", "as before")
    refused("cluster", graph, "--method", method, "--memory-limit", "10K", "--output", old, status=1)
    assert old.read_text() == "as before"
    assert labels_of(graph, "--method", method, "--memory-limit", "0.5G") == labels_of(
        graph, "--method", method
    )


@pytest.mark.parametrize("method", METHODS)
def test_the_estimate_is_a_limit_that_suffices(method):
    flags = [lfr_graph(2000), "--method", method]
    estimate = summary("cluster", *flags, "--estimate")["estimated_bytes"]["cpu"]
    assert summary("cluster", *flags, "--memory-limit", estimate)["communities"] > 1


def test_a_time_limit_cuts_a_method_short():
    graph = path_graph(200_000)
    assert summary("cluster", graph, "--method", "adclust", "--time-limit", 0.1)["timed_out"]
    assert not summary("cluster", KARATE, "--time-limit", 100)["timed_out"]


def test_help_version_and_devices() -> None:
    assert "cluster" in run("--help").stdout
    assert run("--version").stdout.startswith("commdet ")
    assert "--help" in refused()
    assert run("devices").stdout.startswith("cpu: ")
    assert summary("devices")["vector_units"] in {"baseline", "avx2", "neon"}
