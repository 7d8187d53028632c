"""The choice between CPU and CUDA, with a GPU, without one, and with one that is too small."""

import json
import os
from pathlib import Path

import pytest
from harness import (
    ALL_METHODS,
    KARATE,
    device,
    labels_of,
    lfr_graph,
    parse_labels,
    read_rows,
    refused,
    run,
    simulator,
    summary,
    write,
    write_rows,
)


@pytest.fixture(params=["hidden", "simulated"])
def no_gpu(request: pytest.FixtureRequest) -> list[object]:
    """The words that run a command on a host with no GPU."""
    return simulator(devices=0) if request.param == "simulated" else ["env", "CUDA_VISIBLE_DEVICES=-1"]


def call_for_a_cold_gpu() -> list[object]:
    """The quickest that is large enough for the backend auto to start a GPU."""
    pairs = write_rows("pairs.edges", ((v, v + 1) for v in range(0, 16000, 2)))
    return [pairs, "--method", "shortest-path", "--threads", 2]


def test_without_a_gpu_cuda_fails_cleanly(no_gpu: list[object]) -> None:
    assert summary("devices", prefix=no_gpu)["devices"] == []
    assert "CUDA" in refused(
        "cluster", KARATE, "--backend", "cuda", "--output", "labels", status=1, prefix=no_gpu
    )
    assert list(Path().iterdir()) == []


def test_without_a_gpu_auto_uses_the_cpu(no_gpu: list[object]) -> None:
    done = run("cluster", *call_for_a_cold_gpu(), "--json", prefix=no_gpu)
    assert (json.loads(done.stdout)["backend"], done.stderr) == ("cpu", "")


def test_more_cores_keep_a_call_from_a_cold_gpu() -> None:
    call = [*call_for_a_cold_gpu()[:-1], 4]
    assert summary("cluster", *call, prefix=simulator(report="counts.json"))["backend"] == "cpu"
    assert not Path("counts.json").exists()


@pytest.mark.parametrize(("megabytes", "starts"), [(1, False), (40, True)])
def test_auto_starts_a_gpu_while_it_reads_a_large_file(megabytes: int, starts: bool) -> None:
    # The graph itself turns out too small for it.
    graph = write("padded.edges", "0 1\n" + f"# {'x' * 997}\n" * 1000 * megabytes)
    assert (
        summary("cluster", graph, "--threads", 1, prefix=simulator(report="counts.json"))["backend"] == "cpu"
    )
    assert Path("counts.json").exists() == starts


def test_devices_lists_the_gpu() -> None:
    found = summary("devices", prefix=device())
    assert found["built_with_cuda"]
    assert found["devices"][0]["memory_bytes"] > 0


def test_auto_keeps_a_small_graph_on_the_cpu() -> None:
    assert summary("cluster", KARATE, prefix=device())["backend"] == "cpu"


@pytest.mark.parametrize(
    ("vertices", "flags"),
    [
        (55000, []),
        (4000, ["--method", "shortest-path"]),
        (16000, ["--method", "shortest-path", "--coarsen", 200]),
    ],
)
def test_auto_starts_no_gpu_for_a_brief_call(vertices: int, flags: list[object]) -> None:
    # The first two would repay a GPU that was already running.
    prefix = simulator(report="counts.json")
    done = run("cluster", lfr_graph(vertices), *flags, "--json", prefix=prefix)
    assert (json.loads(done.stdout)["backend"], done.stderr) == ("cpu", "")
    assert not Path("counts.json").exists()  # only a process with a CUDA context writes it


@pytest.mark.parametrize(("method", "tree"), [("leiden", "--levels"), ("shortest-path", "--dendrogram")])
def test_both_backends_write_the_same_files(method: str, tree: str) -> None:
    prefix = device()
    graph = lfr_graph(400)
    for backend in ("cpu", "cuda"):
        files = ["--output", f"{backend}.labels", tree, f"{backend}.merges"]
        assert (
            summary("cluster", graph, "--method", method, "--backend", backend, *files, prefix=prefix)[
                "backend"
            ]
            == backend
        )
    assert Path("cuda.labels").read_text() == Path("cpu.labels").read_text()
    assert Path("cuda.merges").read_text() == Path("cpu.merges").read_text()


@pytest.mark.parametrize("method", ALL_METHODS)
def test_no_default_stream_and_no_leak(method: str) -> None:
    prefix = simulator(report="counts.json")
    graph = KARATE if method == "divisive" else lfr_graph(900 if method == "spectral" else 300)
    run("cluster", graph, "--method", method, "--backend", "cuda", prefix=prefix)
    counts = json.loads(Path("counts.json").read_text())
    assert counts["launches"] > 0
    assert (counts["default_stream_calls"], counts["device_syncs"], counts["leaked_bytes"]) == (0, 0, 0)


def test_only_auto_falls_back_from_a_full_gpu() -> None:
    prefix = simulator(memory_mb=1)
    call = call_for_a_cold_gpu()
    done = run("cluster", *call, "--output", "labels", "--json", prefix=prefix)
    assert json.loads(done.stdout)["backend"] == "cpu"
    assert "note: ran on the CPU" in done.stderr
    assert parse_labels(Path("labels").read_text()) == labels_of(*call, "--backend", "cpu")
    refused("cluster", *call, "--backend", "cuda", status=1, prefix=prefix)


def test_wide_sums_take_no_wide_atomics_in_shared_memory() -> None:
    rows = read_rows(lfr_graph(300)) + [["hub", v] for v in range(2000)]
    graph = write_rows("wide.edges", ((*row, 1 / (3 + i % 7)) for i, row in enumerate(rows)))
    run("cluster", graph, "--backend", "cuda", prefix=simulator(report="counts.json"))
    counts = json.loads(Path("counts.json").read_text())
    assert any("move_vertices<unsigned long>" in kernel["name"] for kernel in counts["kernels"])
    assert counts["shared_atomics_64"] == 0


def test_the_thrust_example_keeps_to_its_stream() -> None:
    prefix = [] if device() == [] else simulator(report="counts.json")
    assert (
        run(prefix=prefix, program=Path(os.environ["COMMDET_PIPELINE"])).stdout
        == "12 edges between communities\n"
    )
    if prefix:
        counts = json.loads(Path("counts.json").read_text())
        assert counts["default_stream_calls"] == counts["device_syncs"] == counts["leaked_bytes"] == 0
