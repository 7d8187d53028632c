"""Cases that need a device. test_device.py runs them in a process that has one."""

import ctypes
import os
import sys
import types
from ctypes import POINTER, byref, c_int32, c_int64, c_size_t, c_uint8, c_uint16, c_uint64, c_void_p

import c_interface as c
import numpy as np
import pytest
from samples import matrix_of, planted

import commdet
from commdet._runtime.sessions import Session

# The extension module has loaded the runtime; the simulator, if it is there, goes before it.
CUDA = ctypes.CDLL(None if "LD_PRELOAD" in os.environ else commdet._core.__file__)
DEVICE = int(os.environ.get("COMMDET_TEST_DEVICE", 0))
assert CUDA.cudaSetDevice(DEVICE) == 0
EDGES = planted(100).astype(np.int32)
WEIGHTS = np.random.default_rng(0).random(len(EDGES)).astype(np.float32)
MATRIX = matrix_of(EDGES, WEIGHTS)
EXPECTED = commdet.cluster(MATRIX, backend="cpu").labels.tolist()


def new_stream():
    stream = c_void_p()
    assert CUDA.cudaStreamCreateWithFlags(byref(stream), 1) == 0
    return stream.value


def current_device():
    device = c_int32()
    assert CUDA.cudaGetDevice(byref(device)) == 0
    return device.value


STREAM = new_stream()
NEW_CAPSULE = ctypes.PYFUNCTYPE(ctypes.py_object, c_void_p, ctypes.c_char_p, c_void_p)(
    ("PyCapsule_New", ctypes.pythonapi)
)


class OnDevice:
    def __init__(self, values):
        self.values = np.ascontiguousarray(values)
        self.shape = self.values.shape
        self.address = c_void_p()
        assert CUDA.cudaMalloc(byref(self.address), c_size_t(self.values.nbytes)) == 0
        self.copy(self.address, c_void_p(self.values.ctypes.data))

    def copy(self, to, source):
        assert CUDA.cudaMemcpyAsync(to, source, c_size_t(self.values.nbytes), 4, c_void_p(STREAM)) == 0
        assert CUDA.cudaStreamSynchronize(c_void_p(STREAM)) == 0

    def tolist(self):
        self.copy(c_void_p(self.values.ctypes.data), self.address)
        return self.values.tolist()


class Interface(OnDevice):
    def __init__(self, values, **changes):
        super().__init__(values)
        usual = {"shape": self.shape, "typestr": self.values.dtype.str, "data": (self.address.value, False)}
        self.__cuda_array_interface__ = {**usual, "version": 3, "stream": STREAM, **changes}


class Tensor(ctypes.Structure):
    """DLManagedTensor, with its nested structures laid flat."""

    _fields_ = (
        ("data", c_void_p), ("device", c_int32 * 2), ("ndim", c_int32), ("code", c_uint8), ("bits", c_uint8),
        ("lanes", c_uint16), ("shape", POINTER(c_int64)), ("strides", c_void_p), ("offset", c_uint64),
        ("context", c_void_p), ("deleter", ctypes.CFUNCTYPE(None, c_void_p)),
    )  # fmt: skip


# A tensor must outlive its consumer, which may be collected after its producer.
EXPORTED = []


class Packed(OnDevice):
    lent = 0

    def __dlpack_device__(self):
        return 2, DEVICE

    def __dlpack__(self, *, stream):
        self.told = stream
        self.exported_on = current_device()
        self.lent += 1
        code, bits = "iuf".index(self.values.dtype.kind), 8 * self.values.itemsize
        tensor = Tensor(self.address, (2, DEVICE), 1, code, bits, 1, (c_int64 * 1)(*self.shape))
        tensor.deleter = type(tensor.deleter)(self.give_back)
        EXPORTED.append(tensor)
        return NEW_CAPSULE(ctypes.addressof(tensor), b"dltensor", None)

    def give_back(self, _tensor):
        self.lent -= 1


class VersionedTensor(ctypes.Structure):
    """DLManagedTensorVersioned."""

    _fields_ = (
        ("version", c_int32 * 2), *Tensor._fields_[-2:], ("flags", c_uint64), *Tensor._fields_[:-2],
    )  # fmt: skip


class ReadOnly(Packed):
    """Only the capsules of DLPack 1.0 can say so."""

    def __dlpack__(self, *, stream, max_version=None):
        if max_version is None:
            raise BufferError("read-only")
        self.told = stream
        code, bits = "iuf".index(self.values.dtype.kind), 8 * self.values.itemsize
        shape = (c_int64 * len(self.shape))(*self.shape)
        deleter = type(Tensor().deleter)()
        tensor = VersionedTensor(
            (1, 0), None, deleter, 1, self.address, (2, DEVICE), len(shape), code, bits, 1, shape
        )
        EXPORTED.append(tensor)
        return NEW_CAPSULE(ctypes.addressof(tensor), b"dltensor_versioned", None)


@pytest.mark.parametrize("kind", [Interface, Packed])
def test_rows_and_edges(kind):
    rows = commdet.Csr(kind(MATRIX.indptr), kind(MATRIX.indices), kind(MATRIX.data))
    edges = commdet.Edges(kind(EDGES[:, 0]), kind(EDGES[:, 1]), kind(WEIGHTS), vertices=100)
    for graph in rows, edges, MATRIX:
        out = kind(np.zeros(100, np.int32))
        result = commdet.cluster(graph, out=out)
        assert (result.backend, result.labels.tolist(), out.tolist()) == ("cuda", EXPECTED, EXPECTED)


def test_a_producer_is_told_the_stream_and_gets_its_array_back():
    offsets, neighbours = Packed(MATRIX.indptr), Packed(MATRIX.indices)
    stream = new_stream()
    commdet.cluster(commdet.Csr(offsets, neighbours), stream=stream)
    assert (offsets.told, neighbours.told, offsets.lent, neighbours.lent) == (stream, stream, 0, 0)
    commdet.cluster(commdet.Csr(offsets, neighbours))
    assert offsets.told == neighbours.told > 2


def test_the_stream_of_a_producer_is_waited_for(monkeypatch):
    waits, wait_for = set(), Session.wait_for
    monkeypatch.setattr(Session, "wait_for", lambda self, other: (waits.add(other), wait_for(self, other)))
    arrays = (
        Interface(MATRIX.indptr),
        Interface(MATRIX.indices, stream=None),
        Interface(MATRIX.data, stream=2),
    )
    assert commdet.cluster(commdet.Csr(*arrays)).labels.tolist() == EXPECTED
    assert waits == {1, 2, STREAM}


@pytest.mark.parametrize("named", [{"stream": None}, {"version": 2}])
def test_an_array_that_names_no_stream_may_still_be_written(named):
    # As Numba's are, this stream takes turns with the default one.
    stream = c_void_p()
    assert CUDA.cudaStreamCreate(byref(stream)) == 0
    source, late = OnDevice(MATRIX.indices), Interface(np.zeros_like(MATRIX.indices), **named)
    assert CUDA.cudaMemcpyAsync(late.address, source.address, c_size_t(MATRIX.indices.nbytes), 4, stream) == 0
    graph = commdet.Csr(Interface(MATRIX.indptr), late, Interface(MATRIX.data))
    assert commdet.cluster(graph).labels.tolist() == EXPECTED


def test_a_call_follows_the_per_thread_stream():
    source, late = OnDevice(MATRIX.indices), Interface(np.zeros_like(MATRIX.indices))
    size = c_size_t(MATRIX.indices.nbytes)
    graph = commdet.Csr(Interface(MATRIX.indptr), late, Interface(MATRIX.data))
    assert CUDA.cudaMemcpyAsync(late.address, source.address, size, 4, c_void_p(2)) == 0
    assert commdet.cluster(graph, stream=2).labels.tolist() == EXPECTED


def test_an_empty_array_has_no_address():
    neighbours = Interface(np.zeros(1, np.int32), shape=(0,), data=(0, False))
    result = commdet.cluster(commdet.Csr(Interface(np.zeros(4, np.int32)), neighbours))
    assert (result.backend, result.labels.tolist()) == ("cuda", [0, 1, 2])


def test_bad_arrays():
    for neighbours, error, words in [
        (MATRIX.indices, TypeError, "must be in device memory"),
        (Packed(MATRIX.indices.astype(np.int64) + 2**32), ValueError, "fit int32"),
        (Interface(MATRIX.indices, stream=0), ValueError, "stream 0"),
        (Interface(MATRIX.indices, data=(MATRIX.indices.ctypes.data, False)), ValueError, "in host memory"),
        (Interface(MATRIX.indices + 1), ValueError, "100"),
    ]:
        with pytest.raises(error, match=words):
            commdet.cluster(commdet.Csr(Interface(MATRIX.indptr), neighbours))
    with pytest.raises(ValueError, match="room for 3"):
        commdet.cluster(MATRIX, out=Packed(np.zeros(3, np.int32)))
    with pytest.raises(ValueError, match="read-only"):
        commdet.cluster(MATRIX, out=ReadOnly(np.zeros(100, np.int32)))


@pytest.mark.parametrize("dtype", [np.int32, np.int64])
def test_read_only_arrays_and_wide_ids(dtype):
    edges = commdet.Edges(*map(ReadOnly, EDGES.T.astype(dtype)), ReadOnly(WEIGHTS), vertices=100)
    result = commdet.cluster(edges)
    assert (result.backend, result.labels.tolist()) == ("cuda", EXPECTED)
    assert commdet.modularity(edges, result) == pytest.approx(result.modularity)


def test_an_edge_index_and_strided_columns():
    rows = EDGES.astype(np.int64)
    sources = Interface(rows, shape=(len(rows),), strides=(16,))
    backwards = Interface(rows[::-1, 1], strides=(-8,))
    backwards.__cuda_array_interface__["data"] = backwards.address.value + 8 * (len(rows) - 1), False
    for graph in ReadOnly(rows.T), Interface(rows), commdet.Edges(sources, backwards):
        assert (
            commdet.load(graph)._arrays.neighbours.tolist() == commdet.load(rows)._arrays.neighbours.tolist()
        )


def test_ids_in_a_table_are_names(monkeypatch):
    class DataFrame(dict):
        columns = property(list)

    monkeypatch.setitem(sys.modules, "cudf", types.SimpleNamespace(DataFrame=DataFrame))
    table = DataFrame(
        src=Interface(10 * EDGES[:, 0]), dst=Interface(10 * EDGES[:, 1]), weight=Interface(WEIGHTS)
    )
    result = commdet.cluster(table)
    assert (result.backend, result.as_dict()) == ("cuda", {10 * v: label for v, label in enumerate(EXPECTED)})


def test_labels_that_stay_on_the_device():
    out = Interface(np.zeros(100, np.int32))
    result = commdet.cluster(MATRIX, out=out, host_labels=False)
    assert (out.tolist(), len(result.labels)) == (EXPECTED, 0) and "of 100 vertices" in repr(result)
    with pytest.raises(ValueError, match="only in `out`"):
        result.groups()


def test_layers_on_the_device():
    rows = commdet.Csr(Packed(MATRIX.indptr), Packed(MATRIX.indices))
    edges = commdet.Edges(Packed(EDGES[::2, 0]), Packed(EDGES[::2, 1]), vertices=100)
    expected = commdet.cluster(MATRIX, layers=[EDGES, EDGES[::2]], backend="cpu")
    assert commdet.cluster(MATRIX, layers=[rows, edges]).as_dict() == expected.as_dict()


@pytest.mark.parametrize("form", ["csr", "edges"])
def test_the_c_interface_works_on_device_arrays_and_a_stream(form):
    vertices = MATRIX.shape[0]
    arrays = (
        (MATRIX.indptr.astype(np.int64), MATRIX.indices, MATRIX.data)
        if form == "csr"
        else (*EDGES.T, WEIGHTS)
    )
    addresses = [OnDevice(array).address for array in arrays]
    flags = c.ON_DEVICE | c.WEIGHTS_32 * (arrays[2].itemsize == 4)
    graph = c.graph_of(form, vertices, len(arrays[1]), *addresses, flags)
    options = c.options_of(backend="cuda", device=DEVICE, host_labels=False)
    labels = OnDevice(np.zeros(vertices, np.int32))
    c.call("options_set_device_labels", options, labels.address, c_int64(vertices))
    result = c.Result(graph, options, c.context_of(options, STREAM))
    assert (result.number("cuda"), result.integers(), labels.tolist()) == (1, [], EXPECTED)


def test_tables_are_made_where_the_graph_is(monkeypatch):
    arrays = [Interface(each) for each in (MATRIX.indptr, MATRIX.indices, MATRIX.data)]
    result = commdet.cluster(commdet.Csr(*arrays), significance=2)
    assert result.significance == commdet.cluster(MATRIX, backend="cpu", significance=2).significance
    monkeypatch.setattr("commdet._inputs.load.to_host", None)
    expected = commdet.cluster(MATRIX, backend="cpu").vertex_table("pyarrow")
    assert result.vertex_table("pyarrow").equals(expected)
    arrays.clear()
    with pytest.raises(ValueError, match="not kept its graph"):
        result.vertex_table("pyarrow")
