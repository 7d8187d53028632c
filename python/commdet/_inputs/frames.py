"""Gives the columns of any library's data frame as arrays."""

import re
from abc import ABC, abstractmethod
from importlib.util import find_spec
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from commdet import _core
from commdet._arrays import is_a, is_missing, objects
from commdet._graph import Names
from commdet._inputs.reading import Reading
from commdet._runtime.device import device_of, is_on_device, to_host


class Column(NamedTuple):
    values: NDArray[Any]
    """Only those that are present, so that no integer has to become a float."""
    present: NDArray[np.bool_]


def _column_of(array: NDArray[Any]) -> Column:
    if is_a(array, "numpy.ma", "MaskedArray"):
        array, shown = np.ma.getdata(array), ~np.ma.getmaskarray(array)
        present = _column_of(array).present & shown
    elif array.dtype == object:
        present = ~np.fromiter(map(is_missing, array), bool, len(array))
    else:
        present = array == array  # false for NaN and NaT
    return Column(array[present], present)


class Table(ABC):
    headings: list[Any]
    rows: Names
    """What the rows are called."""
    device: int | None = None

    @abstractmethod
    def column(self, index: int, most: int | None = None) -> Column:
        """The first `most` rows, or all."""


class Arrays(Table):
    def __init__(self, columns: dict[Any, NDArray[Any]]) -> None:
        self.headings, self._columns = list(columns), list(columns.values())
        self.rows = range(len(self._columns[0]) if columns else 0)

    def column(self, index: int, most: int | None = None) -> Column:
        return _column_of(self._columns[index][:most])


class _Pandas(Table):
    def __init__(self, frame: Any) -> None:
        self.headings, self.rows, self._frame = list(frame.columns), frame.index, frame

    def column(self, index: int, most: int | None = None) -> Column:
        series = self._frame.iloc[:most, index]
        present = series.notna().to_numpy()
        series = series if present.all() else series[present]
        return Column((series.astype(object) if series.dtype.kind in "mM" else series).to_numpy(), present)


class _Narwhals(Table):
    def __init__(self, frame: Any) -> None:
        # Arrow stores the unnamed index of a pandas table last. A text file has it first, with no heading.
        index = [name for name in frame.columns if re.fullmatch(r"__index_level_\d+__", str(name))]
        others = [name for name in frame.columns if name not in index]
        self._names, self.headings = index + others, [""] * len(index) + others
        self.rows, self._frame = range(len(frame)), frame

    def column(self, index: int, most: int | None = None) -> Column:
        series = self._frame.get_column(self._names[index])[:most]
        present = ~series.is_null().to_numpy()
        series = series.drop_nulls()
        as_objects = series.dtype.is_temporal() or series.dtype.is_nested()
        values = objects(series.to_list()) if as_objects else series.to_numpy()
        if values.dtype.kind == "f":  # these libraries tell NaN from null
            values, present[np.flatnonzero(present)] = _column_of(values)
        return Column(values, present)


def is_table(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return value.dtype.names is not None
    marks = "columns", "collect_schema", "__arrow_c_stream__", "__narwhals_dataframe__"
    known = is_a(value, "cudf", "DataFrame") or is_a(value, "pandas", "Series")
    return known or any(hasattr(type(value), mark) for mark in marks)


def _from_pandas(frame: Any, reading: Reading) -> Table:
    """An index that may hold the ends is read as columns, as after `groupby` or `stack`."""
    frame = frame.to_frame() if frame.ndim == 1 else frame
    index = frame.index
    headings = list(map(str, frame.columns))
    if index.nlevels > 1:
        holds_ends = None not in index.names or len(headings) < 2
    elif index.name is None:
        # As after `melt`, which leaves the other end in the first column.
        melted = len(headings) == 2 and not index.is_unique and index.dtype.kind == "O"
        holds_ends = melted and frame.dtypes.iloc[1].kind in "biuf" and index.isin(frame.iloc[:, 0]).any()
    else:
        completes = _core.has_usual_ends([str(index.name), *headings]) and not _core.has_usual_ends(headings)
        holds_ends = completes or not index.is_unique or index.name in (reading.source, reading.target)
    # An index may repeat columns that were kept.
    if holds_ends and set(index.names).isdisjoint(frame.columns):
        frame = frame.reset_index(allow_duplicates=True)
    return _Pandas(frame)


def _from_cudf(frame: Any, stream: int) -> Table:
    columns = {heading: frame[heading] for heading in frame.columns}
    table: Table
    if hasattr(frame, "to_pandas"):
        table = _Pandas(frame.to_pandas())
    else:
        table = Arrays({key: to_host(each, f"the cells of {key!r}", stream) for key, each in columns.items()})
    for column in columns.values():
        try:
            table.device = device_of(column) if is_on_device(column) else table.device
        except (TypeError, NotImplementedError):  # a column of text has no address
            continue
    return table


def opened(frame: Any, reading: Reading) -> Table:
    if isinstance(frame, np.ndarray):
        return Arrays({name: frame[name].ravel() for name in frame.dtype.names or ()})
    if is_a(frame, "pandas", "DataFrame") or is_a(frame, "pandas", "Series"):
        return _from_pandas(frame, reading)
    if is_a(frame, "cudf", "DataFrame"):
        return _from_cudf(frame, reading.stream)
    import narwhals.stable.v2 as narwhals

    wrapped = narwhals.from_native(frame, pass_through=True)
    if isinstance(wrapped, narwhals.LazyFrame):
        return _Narwhals(wrapped.collect())
    if isinstance(wrapped, narwhals.DataFrame):
        return _Narwhals(wrapped)
    if not hasattr(frame, "__arrow_c_stream__"):
        raise TypeError(f"cannot make a graph of a {type(frame).__name__}")
    for library in "pyarrow", "polars":
        if find_spec(library):
            return _Narwhals(narwhals.from_arrow(frame, backend=library))
    raise ImportError("reading an Arrow stream needs PyArrow or Polars: pip install pyarrow")
