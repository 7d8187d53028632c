"""The simulator's counts, which are the same on every machine. Each bound has a few percent to spare."""

import json
from pathlib import Path

import pytest
from harness import data_folder, labels_of, lfr_graph, parse_labels, run, simulator

LEAVES = "copied from the GPU to the host"


def counts_of(graph, *flags, **settings):
    """With the graph's `edges` and `vertices`, and the `notes`. The labels must be the CPU's."""
    prefix = simulator(report="counts.json", checks="off", **settings)
    done = run("cluster", graph, *flags, "--backend", "cuda", "--output", "labels", "--json", prefix=prefix)
    assert parse_labels(Path("labels").read_text()) == labels_of(graph, *flags, "--backend", "cpu")
    return json.loads(Path("counts.json").read_text()) | json.loads(done.stdout) | {"notes": done.stderr}


@pytest.mark.parametrize(
    ("name", "instructions", "sectors", "waits"),
    [
        ("email-Enron.edges.gz", 143, 54, 24),
        ("astro-ph.edges.gz", 129, 47, 20),
        ("large/facebook-pages.edges.gz", 125, 56, 18),
        ("as-22july06.edges", 125, 50, 22),
    ],
)
def test_leiden_on_real_graphs(name, instructions, sectors, waits):
    counts = counts_of(data_folder("graphs") / name)
    assert counts["warp_instructions"] <= instructions * counts["edges"]
    assert counts["sectors"] <= sectors * counts["edges"]
    assert counts["syncs"] <= waits


def test_leiden_on_a_generated_graph():
    counts = counts_of(lfr_graph(5000))
    assert counts["warp_instructions"] <= 79 * counts["edges"]
    assert counts["sectors"] <= 33 * counts["edges"]
    assert counts["syncs"] <= 14
    assert counts["pageable_bytes"] == 0


def test_shortest_path():
    counts = counts_of(data_folder("graphs") / "power.edges", "--method", "shortest-path")
    assert counts["sectors"] < 1.45 * counts["vertices"] ** 2


@pytest.fixture
def dense():
    run("generate", "planted", "--vertices", 400, "--average-degree", 120, "--output", "dense.edges")
    return "dense.edges"


@pytest.mark.parametrize(
    "flags",
    [
        [],
        ["--method", "shortest-path"],
        ["--consensus", 4],
        ["--overlap"],
        ["--method", "local-merge"],
        ["--method", "adclust", "--coarsen", 30],
    ],
    ids=str,
)
def test_the_graph_does_not_come_back_to_the_host(dense, flags):
    counts = counts_of(dense, *flags)
    assert counts["to_host_bytes"] < 4 * counts["edges"]  # less than one column of the edges
    assert LEAVES not in counts["notes"]


@pytest.mark.parametrize("method", ["adclust", "greedy", "spectral"])
def test_a_call_that_leaves_the_device_says_so_once(method):
    assert counts_of(lfr_graph(200), "--method", method)["notes"].count(LEAVES) == 1


def test_a_hub_that_absorbs_one_leaf_in_a_round_goes_to_the_host():
    Path("star.edges").write_text("".join(f"0 {leaf}\n" for leaf in range(1, 12000)))
    counts = counts_of("star.edges", "--method", "local-merge")
    assert LEAVES in counts["notes"] and counts["syncs"] < 30


def test_a_stream_with_a_part_of_the_device_takes_smaller_grids():
    counts = counts_of(lfr_graph(6000), "--effort", "fast", usable_sms=1)
    assert counts["grid_barriers"] > 0


@pytest.mark.parametrize(("memory_mb", "trims"), [(64, 0), (3, 1)])
def test_the_pool_keeps_a_quarter_of_the_device(memory_mb, trims):
    assert counts_of(lfr_graph(3000), "--effort", "fast", memory_mb=memory_mb)["pool_trims"] == trims
