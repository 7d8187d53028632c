"""The C interface gives what the Python package gives, and turns every failure into a status."""

import threading
from ctypes import byref, c_double, c_int64, c_void_p

import c_interface as c
import numpy as np
import pytest
from samples import matrix_of, planted

import commdet

EDGES = planted(100).astype(np.int32)
WEIGHTS = np.random.default_rng(0).random(len(EDGES))
MATRIX = matrix_of(EDGES, WEIGHTS)
N = MATRIX.shape[0]
GRAPH = c.csr(MATRIX)
THIRDS = (np.arange(N) % 3).astype(np.int32)


def refusal(work, status=c.INVALID_INPUT):
    with pytest.raises(c.StatusError) as caught:
        work()
    assert caught.value.status == status
    return str(caught.value)


def test_the_version():
    assert c.LIBRARY.commdet_version().decode() == commdet.__version__


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"seed": 2**64 - 5, "resolution": 3, "effort": "fast", "threads": 2, "backend": "cpu"},
        {"objective": "cpm", "resolution": 0.05, "vertex_weights": THIRDS + 1.0, "max_size": 30.0},
        {"initial": THIRDS, "levels": True},
        {"previous": THIRDS * 50},
        {"consensus": 3},
        {"overlap": True},
        {"method": "shortest-path", "linkage": "complete", "cuts": 2},
        {"method": "spectral", "tuning": False, "communities": 3},
        {"method": "greedy", "coarsen": 20, "polish": True},
    ],
)
def test_results_equal_those_of_python(options):
    found, expected = c.Result(GRAPH, c.options_of(**options)), commdet.cluster(MATRIX, **options)
    assert found.integers() == expected.labels.tolist()
    assert found.notes() == expected.notes
    for name in "communities", "modularity", "quality", "resolution", "timed_out", "proven", "gap":
        assert found.number(name) == (getattr(expected, name) or 0)
    for name in "levels", "overlapping":
        arrays = [found.integers(name, index) for index in range(int(found.number(name)))]
        assert arrays == [array.tolist() for array in getattr(expected, name) or []]
    for name in "confidence", "quality_by_step", "dendrogram":
        array = getattr(expected, name)
        assert found.reals(name) == ([] if array is None else array.ravel().tolist())
    for name in "appeared", "vanished":
        assert found.integers(name) == getattr(expected.changes, name, [])
    assert found.number("cuda") == 0


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("weights", [None, WEIGHTS, WEIGHTS.astype(np.float32)])
def test_edges_are_copied(directed, weights):
    sources, targets = EDGES.T.copy()
    flags = c.DIRECTED * directed | c.WEIGHTS_32 * (weights is not None and weights.itemsize == 4)
    graph = c.graph_of("edges", N, len(EDGES), sources, targets, weights, flags)
    expected = commdet.cluster(commdet.Edges(sources, targets, weights, vertices=N), directed=directed)
    sources[:] = -1
    assert c.Result(graph).number("modularity") == expected.modularity


def test_offsets_and_weights_of_the_other_widths():
    matrix = MATRIX.astype(np.float32)
    expected = commdet.cluster(matrix).modularity
    matrix.indptr = matrix.indptr.astype(np.int64)
    assert c.Result(c.csr(matrix)).number("modularity") == expected


def test_layers_and_the_score():
    other = matrix_of(EDGES, WEIGHTS**4)
    layer, options = c.csr(other), c.options_of(layer_weights=np.array([1.0, 3.0]))
    c.call("options_add_layer", options, layer)
    expected = commdet.cluster(MATRIX, layers=[other], layer_weights=[1, 3])
    assert c.Result(GRAPH, options).integers() == expected.labels.tolist()
    quality = c_double()
    c.call("quality", GRAPH, c.address(expected.labels), c_int64(N), options, byref(quality))
    assert quality.value == pytest.approx(expected.quality, abs=1e-12)


def test_an_option_keeps_its_own_copy_of_an_array():
    fixed = THIRDS.copy()
    options = c.options_of(fixed=fixed)
    fixed[:] = 0
    assert c.Result(GRAPH, options).integers() == THIRDS.tolist()


def test_a_graph_without_vertices():
    assert c.Result(c.graph_of("edges", 0, 0, None, None)).integers() == []


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"resolutoin": 1.0}, "there is no option 'resolutoin'; there are method, objective, resolution"),
        ({"method": "louvain"}, "method must be one of 'leiden'"),
        ({"memory_limit": -1}, "memory_limit must be from 0 to"),
        ({"cuts": 2**31}, "cuts must be from 0 to 2147483647"),
        ({"overlap": 2}, "overlap must be from 0 to 1"),
        ({"cuts": 2.5}, "cuts is set with commdet_options_set_integer"),
        ({"backend": 1}, "backend is set with commdet_options_set_word"),
        ({"initial": WEIGHTS}, "initial is set with commdet_options_set_integers"),
        ({"device_labels": THIRDS}, "device_labels is set with commdet_options_set_device_labels"),
        ({"linkage": "single"}, "a linkage applies only to shortest-path"),
        ({"initial": THIRDS[1:]}, f"there are {N - 1} initial labels"),
        ({"resolution": float("nan")}, "the resolution must be finite"),
    ],
)
def test_wrong_options(options, message):
    assert message in refusal(lambda: c.Result(GRAPH, c.options_of(**options)))


def test_wrong_arguments():
    ends = np.array([0, 7], np.int32)
    result, context = c.Result(GRAPH), c.context_of(c.options_of(threads=1))
    assert "7" in refusal(lambda: c.graph_of("edges", 2, 2, ends, ends))
    assert "`targets` is NULL" in refusal(lambda: c.graph_of("edges", 8, 2, ends, None))
    assert "negative" in refusal(lambda: c.graph_of("edges", 8, -1, ends, ends))
    assert "negative" in refusal(lambda: c.graph_of("csr", -2, 0, ends, ends))
    assert "flags 4" in refusal(lambda: c.graph_of("edges", 8, 2, ends, ends, flags=c.OFFSETS_32))
    assert "offset" in refusal(lambda: c.Result(c.graph_of("csr", 1, 2, ends, ends, flags=c.OFFSETS_32)))
    assert "`graph` is NULL" in refusal(lambda: c.Result(None))
    assert "option of the context" in refusal(lambda: c.Result(GRAPH, c.options_of(threads=2), context))
    assert "'modularity'" in refusal(lambda: result.number("q"))
    assert "below 0" in refusal(lambda: result.integers("levels"))
    assert c.Result(GRAPH, None, context).integers() == result.integers()


def test_a_failure_needs_no_error_and_clears_the_handle():
    result = c_void_p(1)
    assert c.LIBRARY.commdet_cluster(None, GRAPH, None, None, byref(result), None) == c.INVALID_INPUT
    assert result.value is None


def test_each_failure_has_its_status():
    assert "limit" in refusal(lambda: c.Result(GRAPH, c.options_of(memory_limit=100)), c.OUT_OF_MEMORY)
    refusal(lambda: c.context_of(c.options_of(backend="cuda", device=63)), c.DEVICE_ERROR)
    large, hurried = c.csr(matrix_of(planted(5000))), c.options_of(method="shortest-path", time_limit=1e-9)
    refusal(lambda: c.Result(large, hurried), c.TIMED_OUT)


def test_another_thread_cancels_a_call():
    stop, context = c.Handle("stop", "stop_create"), c.context_of()
    threading.Timer(0.05, c.LIBRARY.commdet_stop_request, [stop]).start()
    endless = c.options_of(effort="best", time_limit=600)
    refusal(lambda: c.Result(GRAPH, endless, context, stop), c.CANCELLED)
    assert c.Result(GRAPH, None, context).integers() == c.Result(GRAPH).integers()
