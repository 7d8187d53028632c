"""The names that the C interface of release 0.3 takes as strings, which no record of its ABI holds."""

import ctypes
import os
from ctypes import POINTER, byref, c_double, c_int32, c_int64, c_void_p
from pathlib import Path

import pytest
from known import LABELS, MODULARITY, RING
from pytest import approx

BUILT = Path(__file__).resolve().parents[3] / "build/release/libcommdet_c.so"
LIBRARY = ctypes.CDLL(os.environ.get("COMMDET_C_LIBRARY", BUILT))
INTEGERS = """seed check_symmetry polish levels cuts communities overlap tuning host_labels split_above
    bipartite consensus coarsen min_size highest_id significance threads memory_limit device"""
WORDS = {
    "method": "leiden shortest-path adclust local-merge greedy spectral divisive",
    "objective": "modularity cpm",
    "effort": "fast default best",
    "linkage": "average weighted single complete",
    "negative": "symmetric asymmetric",
    "couple": "next all",
    "backend": "auto cpu cuda",
}


def call(function, *arguments):
    """Returns the status."""
    arguments = [each.encode() if isinstance(each, str) else each for each in arguments]
    return getattr(LIBRARY, f"commdet_{function}")(*arguments, None)


@pytest.fixture
def make():
    made = []

    def handle(kind, function, *arguments):
        made.append((kind, new := c_void_p()))
        assert call(function, *arguments, byref(new)) == 0
        return new

    yield handle
    for kind, each in reversed(made):
        getattr(LIBRARY, f"commdet_{kind}_free")(each)


def test_options(make):
    options, one = make("options", "options_create"), c_int64(1)
    arrays = "initial fixed previous departed previous_levels touched slice_of identity"
    for setter, names, *value in [
        ("integer", INTEGERS, one),
        ("real", "resolution time_limit max_size bound coupling", c_double(1)),
        ("integers", arrays, byref(c_int32(1)), one),
        ("reals", "vertex_weights layer_weights", byref(c_double(1)), one),
        *(("word", name, word) for name, words in WORDS.items() for word in words.split()),
    ]:
        assert [name for name in names.split() if call(f"options_set_{setter}", options, name, *value)] == []
    assert call("options_set_integer", options, "no such option", one) == 1


def test_results(make):
    ends = [(c_int32 * len(RING))(*each) for each in zip(*RING, strict=True)]
    graph = make("graph", "graph_from_edges", 15, c_int64(len(RING)), *ends, None, 0, None)
    options = make("options", "options_create")
    for name, value in {"bound": 60, "significance": 9, "consensus": 3, "split_above": 6}.items():
        assert call("options_set_integer", options, name, c_int64(value)) == 0
    result = make("result", "cluster", make("context", "context_create", None, None), graph, options, None)
    numbers = dict.fromkeys(["modularity", "quality", "bound"], MODULARITY)
    numbers |= dict.fromkeys(["gap", "timed_out", "proven", "cuda", "overlapping"], 0)
    numbers |= {"communities": 3, "resolution": 1, "highest_id": 2, "optimal": 1, "levels": 1}
    numbers["significance.p"] = 0.1
    number, count, integers, reals = c_double(), c_int64(), POINTER(c_int32)(), POINTER(c_double)()
    for name, value in numbers.items():
        assert call("result_number", result, name, byref(number)) == 0 and number.value == approx(value), name
    for name in "mean", "deviation", "z", "description_gain":
        assert call("result_number", result, f"significance.{name}", byref(number)) == 0 and number.value > 0
    for name, values in {"labels": LABELS, "levels": LABELS, "appeared": [], "vanished": []}.items():
        assert call("result_integers", result, name, c_int64(0), byref(integers), byref(count)) == 0
        assert integers[: count.value] == values
    sizes = {"confidence": 15, "stability": 3, "flexibility": 0, "quality_by_step": 0, "dendrogram": 0}
    for name, size in sizes.items():
        assert call("result_reals", result, name, byref(reals), byref(count)) == 0
        assert reals[: count.value] == approx([1] * size)
