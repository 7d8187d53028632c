"""Takes arrays in device memory through DLPack or `__cuda_array_interface__`."""

import math
import sys
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from commdet import _core
from commdet._arrays import Span, is_a
from commdet._runtime.sessions import LEGACY_STREAM, Session, borrow

_DLPACK_DEVICE, _DLPACK_MANAGED = 2, 13


class DeviceArray(NamedTuple):
    address: int
    shape: tuple[int, ...]
    strides: tuple[int, ...]
    """In bytes."""
    dtype: np.dtype[Any]
    owner: object


def _dlpack_device(array: Any) -> int | None:
    kind, index = array.__dlpack_device__() if hasattr(array, "__dlpack_device__") else (0, 0)
    return int(index) if kind in (_DLPACK_DEVICE, _DLPACK_MANAGED) else None


def is_on_device(array: Any) -> bool:
    if isinstance(array, np.ndarray):
        return False
    return _dlpack_device(array) is not None or hasattr(array, "__cuda_array_interface__")


def device_of(array: Any) -> int:
    index = _dlpack_device(array)
    return _core.device_of(array.__cuda_array_interface__["data"][0]) if index is None else index


def stream_handle(stream: Any) -> int:
    """0 for none. The handle 0 names the legacy default stream, for which the protocols write 1."""
    if stream is None:
        return 0
    handle = stream.__cuda_stream__()[1] if hasattr(stream, "__cuda_stream__") else stream
    handle = getattr(handle, "ptr", getattr(handle, "cuda_stream", handle))  # CuPy's, PyTorch's
    if not isinstance(handle, int) or not 0 <= handle < 2**64:
        raise TypeError(f"stream must be a CUDA stream or its handle, not {stream!r}")
    return handle or LEGACY_STREAM


def _export(array: Any, device: int, stream: int) -> object:
    """Runs on the caller's thread with the array's device current, where a producer finds its own stream."""

    def capsule() -> object:
        try:
            return array.__dlpack__(stream=stream, max_version=(1, 0))
        except TypeError:  # a producer from before DLPack 1.0
            return array.__dlpack__(stream=stream)

    if is_a(array, "torch", "Tensor"):  # PyTorch keeps its own record of the current device
        with sys.modules["torch"].cuda.device(device):
            return capsule()
    return _core.with_device(device, capsule)


def _through_dlpack(array: Any, what: str, session: Session, written: bool) -> DeviceArray:
    kind, device = array.__dlpack_device__()
    if kind == _DLPACK_DEVICE and device != session.device:
        raise ValueError(f"{what} are on CUDA device {device}, but the call uses device {session.device}")
    capsule = _export(array, session.device, session.stream())
    try:
        address, shape, steps, name, owner = _core.open_capsule(capsule, written)
    except ValueError as error:
        raise ValueError(f"{what} {error}") from None
    if not name:
        raise TypeError(f"on a device, {what} must be integers or floats")
    dtype = np.dtype(name)
    return DeviceArray(address, shape, tuple(step * dtype.itemsize for step in steps), dtype, owner)


def _through_interface(array: Any, what: str, session: Session, written: bool) -> DeviceArray:
    interface = array.__cuda_array_interface__
    address, read_only = interface["data"]
    dtype, shape = np.dtype(interface["typestr"]), tuple(interface["shape"])
    if interface.get("mask") is not None:
        raise ValueError(f"{what} have missing values")
    if written and read_only:
        raise ValueError(f"{what} are read-only")
    # cuDF and Numba name no stream although work may be queued. That is on the legacy default stream, or on
    # one that it waits for. So is the work of producers from before version 3.
    producer = interface.get("stream") if interface["version"] >= 3 else None
    if producer == 0:
        raise ValueError(f"{what} name stream 0, which __cuda_array_interface__ forbids")
    session.wait_for(producer or LEGACY_STREAM)
    dense = [dtype.itemsize * math.prod(shape[axis + 1 :]) for axis in range(len(shape))]
    return DeviceArray(address, shape, tuple(interface.get("strides") or dense), dtype, array)


def _open(array: Any, what: str, session: Session, written: bool = False) -> DeviceArray:
    """Makes the session's stream wait for whatever is still writing the array."""
    if not is_on_device(array):
        raise TypeError(f"{what} must be in device memory, not a {type(array).__name__} on the host")
    through = _through_interface if _dlpack_device(array) is None else _through_dlpack
    return through(array, what, session, written)


def _span(array: DeviceArray) -> Span | None:
    dense = len(array.shape) == 1 and (array.shape[0] <= 1 or array.strides == (array.dtype.itemsize,))
    return Span(array.address, array.shape[0], array.dtype.itemsize, array.owner) if dense else None


def device_span(
    array: Any, what: str, dtypes: tuple[str, ...], session: Session, *, written: bool = False
) -> Span:
    opened = _open(array, what, session, written)
    if opened.dtype not in dtypes:
        raise TypeError(f"on a device, {what} must be {' or '.join(dtypes)}, not {opened.dtype}")
    if (span := _span(opened)) is None:
        raise ValueError(f"on a device, {what} must be contiguous and have one dimension")
    return span


def length_in_place(array: Any, what: str, dtypes: tuple[str, ...], stream: int) -> int | None:
    """None unless the library can read the array as it is."""
    if not is_on_device(array):
        raise TypeError(f"{what} must be in device memory, not a {type(array).__name__} on the host")
    with borrow({"device": device_of(array), "stream": stream}) as session:
        opened = _open(array, what, session)
    span = _span(opened)
    return span.size if span is not None and opened.dtype in dtypes else None


def to_host(array: Any, what: str, stream: int) -> NDArray[Any]:
    with borrow({"device": device_of(array), "stream": stream}) as session:
        address, shape, strides, dtype, _owner = _open(array, what, session)
        if 0 in shape:
            return np.empty(shape, dtype)
        reaches = [(length - 1) * stride for length, stride in zip(shape, strides, strict=True)]
        before = -sum(reach for reach in reaches if reach < 0)
        memory = np.empty(sum(map(abs, reaches)) + dtype.itemsize, np.uint8)
        session.run(lambda _: session.native.download(memory.ctypes.data, address - before, memory.size))
    return np.ndarray(shape, dtype, memory, before, strides)
