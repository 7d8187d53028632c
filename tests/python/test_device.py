"""Starts processes that have a device."""

import json
import os
from pathlib import Path

import pytest
from harness import device, simulator
from samples import python

CASES = Path(__file__).with_name("on_device.py")


@pytest.fixture
def report(tmp_path):
    return tmp_path / "counts.json"


def run_cases(prefix):
    outcome = python("-m", "pytest", "-q", "-p", "no:cacheprovider", CASES, prefix=prefix).stdout
    assert " passed" in outcome and "skipped" not in outcome


@pytest.mark.parametrize("index", [0, 1])
def test_device_arrays(index, report):
    if index == 0 and "COMMDET_TEST_GPU" in os.environ:
        run_cases(device())
        return
    run_cases(["env", f"COMMDET_TEST_DEVICE={index}", *simulator(devices=2, report=report)])
    counts = json.loads(report.read_text())
    assert (counts["default_stream_calls"], counts["device_syncs"], counts["contexts"]) == (0, 0, [index])


def test_a_call_on_the_second_device_leaves_the_first_alone(report):
    code = """
import commdet, samples
edges = samples.planted(100)
for _ in range(2):
    result = commdet.cluster(edges, backend="cuda", device=1)
    assert (result.backend, result.as_dict()) == ("cuda", commdet.cluster(edges, backend="cpu").as_dict())
    commdet.release()
commdet.cluster(edges, backend="cuda", device=1)
"""
    python("-c", code, prefix=simulator(devices=2, report=report))
    assert json.loads(report.read_text())["contexts"] == [1]


def test_an_array_is_exported_with_its_own_device_current():
    code = """
import commdet, pytest
from on_device import CUDA, MATRIX, Interface, Packed, current_device
offsets, neighbours = Packed(MATRIX.indptr), Packed(MATRIX.indices)
plain = commdet.Csr(Interface(MATRIX.indptr, stream=None), Interface(MATRIX.indices, stream=None))
CUDA.cudaSetDevice(0)
assert commdet.cluster(commdet.Csr(offsets, neighbours)).backend == "cuda"
assert (offsets.exported_on, neighbours.exported_on, current_device()) == (1, 1, 0)
for graph in commdet.Csr(offsets, neighbours), plain:
    with pytest.raises(ValueError, match="are on CUDA device 1"):
        commdet.cluster(graph, device=0)
"""
    python("-c", code, prefix=["env", "COMMDET_TEST_DEVICE=1", *simulator(devices=2)])


@pytest.mark.parametrize(("warm", "tries"), [(False, "000000011"), (True, "1")])
def test_auto_starts_a_device_once_a_series_of_calls_would_have_paid_for_it(warm, tries):
    # The graph is 2.2 times the smallest that repays a running device, and a start costs 16 of those.
    # The device is too small, so a call that tries it says so in a note.
    code = f"""
import commdet, numpy as np, warnings
warnings.simplefilter("ignore")
if {warm}:
    commdet.cluster([(0, 1)], backend="cuda")
sources = np.arange(220000).repeat(5)
graph = commdet.load(np.column_stack((sources, (sources + np.tile(np.arange(1, 6), 220000)) % 220000)))
for _ in range({len(tries)}):
    notes = commdet.cluster(graph, effort="fast", threads=2).notes
    print(int(any("ran on the CPU" in note for note in notes)), end="")
"""
    assert python("-c", code, prefix=simulator(memory_mb=2)).stdout == tries


def test_calls_on_the_callers_streams_share_their_device_state(report):
    code = """
import commdet
from on_device import CUDA, EXPECTED, MATRIX, c_void_p, new_stream
for _ in range(3):
    stream = new_stream()
    assert commdet.cluster(MATRIX, backend="cuda", stream=stream).labels.tolist() == EXPECTED
    assert CUDA.cudaStreamDestroy(c_void_p(stream)) == 0
assert commdet.cluster(MATRIX, backend="cuda").labels.tolist() == EXPECTED
commdet.release()
"""
    python("-c", code, prefix=simulator(report=report))
    assert json.loads(report.read_text())["pools"] == 1


def test_without_host_labels_no_array_comes_back(report):
    code = """
import commdet, numpy as np, samples
from on_device import Interface
out = Interface(np.zeros(2000, np.int32))
commdet.cluster(samples.planted(2000), out=out, host_labels=False, effort="fast")
"""
    python("-c", code, prefix=simulator(report=report))
    assert json.loads(report.read_text())["to_host_bytes"] < 2000
