"""Checks host arrays, and describes them to the extension module, which borrows them."""

import sys
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

Labels = NDArray[np.int32]
MOST_VERTICES = 2**31 - 2


class Span(NamedTuple):
    """The extension module reads the fields of this and of RawGraph by position."""

    address: int = 0
    size: int = 0
    itemsize: int = 8
    owner: object = None


class RawGraph(NamedTuple):
    """Offsets and neighbours; or, if `vertices` is set, sources and targets."""

    first: Span
    second: Span
    weights: Span
    directed: bool
    on_device: bool
    vertices: int | None = None


def host_span(array: NDArray[Any] | None) -> Span:
    return Span() if array is None else Span(array.ctypes.data, array.size, array.itemsize, array)


def _readable(array: NDArray[Any]) -> NDArray[Any]:
    return array if array.flags.c_contiguous and array.flags.aligned else array.copy("C")


def _unmasked(values: Any, what: str) -> NDArray[Any]:
    """NumPy would use whatever lies under a mask."""
    if is_a(values, "numpy.ma", "MaskedArray") and np.ma.is_masked(values):
        raise ValueError(f"{what} have masked entries; leave those out, or give them a value with `filled`")
    return np.asarray(values)


def whole_numbers(values: ArrayLike, what: str, dtypes: tuple[str, ...] = ("int32",)) -> NDArray[Any]:
    """The array itself if it has one of `dtypes`; else a checked copy that has the first."""
    array = _unmasked(values, what)
    if array.dtype in dtypes:
        return _readable(array)
    if array.size and array.dtype.kind not in "iuf":
        raise TypeError(f"{what} must be whole numbers, not {array.dtype}")
    with np.errstate(invalid="ignore"):
        converted = np.ascontiguousarray(array, dtypes[0])
    if (changed := converted != array).any():
        place = tuple(np.argwhere(changed)[0].tolist())
        raise ValueError(f"{what} must be whole numbers that fit {dtypes[0]}, but {place} is {array[place]}")
    return converted


def real_numbers(values: ArrayLike, what: str) -> NDArray[Any]:
    array = _unmasked(values, what)
    if array.dtype.kind not in "biufO":
        remedy = "; they are text, which float() converts" * (array.dtype.kind in "US")
        raise TypeError(f"{what} must be real numbers, not {array.dtype}{remedy}")
    return _readable(array if array.dtype == np.float32 else array.astype(np.float64, copy=False))


def require_vector(array: NDArray[Any], what: str) -> NDArray[Any]:
    if array.ndim != 1:
        raise ValueError(f"{what} must have one dimension, not the shape {array.shape}")
    return array


def is_a(value: object, module: str, name: str) -> bool:
    """Without importing the module."""
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def as_array(values: Any) -> NDArray[Any]:
    """Keeps each entry of a mixed list as it is, where NumPy would make text of all.

    A masked entry is None.
    """
    if is_a(values, "numpy.ma", "MaskedArray") and np.ma.is_masked(values):
        entries: NDArray[Any] = values.data.astype(object)
        entries[values.mask] = None
        return entries
    array = np.asarray(values)
    return (
        np.asarray(values, object) if isinstance(values, list | tuple) and array.dtype.kind == "U" else array
    )


def objects(values: Iterable[object]) -> NDArray[Any]:
    """One entry for each value, even for a tuple."""
    return np.fromiter(values, object)


def is_missing(value: object) -> bool:
    # NaN and NaT differ from themselves, and pandas' NA cannot say.
    return value is None or type(value).__name__ == "NAType" or bool(value != value)


def refuse_missing(values: Iterable[object], what: str) -> None:
    for value in values:
        if is_missing(value):
            raise ValueError(f"{what} have the missing value {value!r}")


def as_labels(values: ArrayLike, what: str) -> Labels:
    """Communities may be called anything."""
    array = require_vector(as_array(values), what)
    if array.dtype == np.int32:
        return _readable(array)
    numbers: dict[object, int] = {}
    labels = np.fromiter((numbers.setdefault(value, len(numbers)) for value in array.tolist()), np.int32)
    refuse_missing(numbers, what)
    return labels
