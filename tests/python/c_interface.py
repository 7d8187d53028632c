"""commdet/commdet.h through ctypes, as a binding for another language would call it."""

import ctypes
import os
from ctypes import POINTER, byref, c_char_p, c_double, c_int32, c_int64, c_uint32, c_void_p
from pathlib import Path

import numpy as np

BUILT = Path(__file__).resolve().parents[2] / "build/release/libcommdet_c.so"
LIBRARY = ctypes.CDLL(os.environ.get("COMMDET_C_LIBRARY", BUILT))
for function in LIBRARY.commdet_version, LIBRARY.commdet_error_message, LIBRARY.commdet_result_note:
    function.restype = c_char_p

# Written out, since a binding would have these numbers compiled in.
INVALID_INPUT, OUT_OF_MEMORY, DEVICE_ERROR, TIMED_OUT, CANCELLED = 1, 2, 3, 4, 5
DIRECTED, ON_DEVICE, OFFSETS_32, WEIGHTS_32 = 1, 2, 4, 8


class StatusError(Exception):
    def __init__(self, status, message):
        super().__init__(message)
        self.status = status


def call(name, *arguments):
    error = c_void_p(1)
    status = getattr(LIBRARY, f"commdet_{name}")(*arguments, byref(error))
    assert (status == 0) == (error.value is None)
    if status != 0:
        message = LIBRARY.commdet_error_message(error).decode()
        LIBRARY.commdet_error_free(error)
        raise StatusError(status, message)


class Handle:
    """What a function makes. It is freed by the function of its `kind`, and keeps what it borrows alive."""

    def __init__(self, kind, function, *arguments):
        self.free, self.borrowed = getattr(LIBRARY, f"commdet_{kind}_free"), list(arguments)
        self._as_parameter_ = c_void_p()
        call(function, *arguments, byref(self._as_parameter_))

    def __del__(self):
        self.free(self)


def address(array):
    return array.ctypes.data_as(c_void_p) if isinstance(array, np.ndarray) else array


def graph_of(form, vertices, entries, first, second, weights=None, flags=0):
    arrays = map(address, (first, second, weights))
    options = [options_of(threads=2)] if form == "edges" else []
    return Handle(
        "graph", f"graph_from_{form}", vertices, c_int64(entries), *arrays, c_uint32(flags), *options
    )


def csr(matrix, flags=0):
    flags |= OFFSETS_32 * (matrix.indptr.itemsize == 4) | WEIGHTS_32 * (matrix.data.itemsize == 4)
    return graph_of("csr", matrix.shape[0], matrix.nnz, matrix.indptr, matrix.indices, matrix.data, flags)


def options_of(**values):
    options = Handle("options", "options_create")
    for name, value in values.items():
        if isinstance(value, np.ndarray):
            kind = {"int32": "integers", "float64": "reals"}[value.dtype.name]
            given = address(value), c_int64(len(value))
        elif isinstance(value, str):
            kind, given = "word", [value.encode()]
        else:
            kind, given = (
                ("real", [c_double(value)]) if isinstance(value, float) else ("integer", [c_int64(value)])
            )
        call(f"options_set_{kind}", options, name.encode(), *given)
    return options


def context_of(options=None, stream=None):
    return Handle("context", "context_create", options, c_void_p(stream))


class Result(Handle):
    def __init__(self, graph, options=None, context=None, stop=None):
        super().__init__("result", "cluster", context or context_of(options), graph, options, stop)

    def number(self, name):
        value = c_double()
        call("result_number", self, name.encode(), byref(value))
        return value.value

    def integers(self, name="labels", index=0):
        values, count = POINTER(c_int32)(), c_int64()
        call("result_integers", self, name.encode(), c_int64(index), byref(values), byref(count))
        return values[: count.value]

    def reals(self, name):
        values, count = POINTER(c_double)(), c_int64()
        call("result_reals", self, name.encode(), byref(values), byref(count))
        return values[: count.value]

    def notes(self):
        notes = []
        while (note := LIBRARY.commdet_result_note(self, c_int64(len(notes)))) is not None:
            notes.append(note.decode())
        return notes
