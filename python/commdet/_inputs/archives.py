"""Reads the binary files of Python's own libraries: Parquet, Feather, and NumPy's and SciPy's arrays."""

from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import numpy as np

from commdet._graph import Edges, Graph, noted
from commdet._inputs.edges import from_positions
from commdet._inputs.frames import is_table
from commdet._inputs.matrices import from_array, from_matrix, sparse_rows
from commdet._inputs.reading import Reading
from commdet._inputs.tables import from_columns, from_table

_PARQUET, _FEATHER = b"PAR1\x15", b"ARROW1\0"


def _frame(path: Path, parquet: bool) -> Any:
    if find_spec("pyarrow"):
        import pyarrow.feather
        import pyarrow.parquet

        if path.is_dir():
            import pyarrow.dataset

            # Otherwise the first part would decide which columns there are, and their types.
            parts = pyarrow.dataset.dataset(path.absolute(), partitioning="hive")
            schemas = [parts.schema, *(part.physical_schema for part in parts.get_fragments())]
            return pyarrow.parquet.read_table(
                path.absolute(), schema=pyarrow.unify_schemas(schemas, promote_options="permissive")
            )
        return (pyarrow.parquet if parquet else pyarrow.feather).read_table(path.absolute())
    if find_spec("polars"):
        import polars

        return polars.read_parquet(path, glob=False) if parquet else polars.read_ipc(path.read_bytes())
    raise ImportError(f"reading {path} needs PyArrow or Polars: pip install pyarrow")


def _start_of(path: Path) -> bytes:
    """The first bytes of a file, or of a folder's first part file if that is Parquet. None of a pipe's."""
    if path.is_dir():
        for part in sorted(path.rglob("*")):
            hidden = any(name.startswith((".", "_")) for name in part.relative_to(path).parts)
            if not hidden and part.is_file() and (start := _start_of(part)).startswith(_PARQUET):
                return start
    if path.is_fifo():
        return b""
    with path.open("rb") as file:  # raises the usual errors
        return file.read(8) if path.is_file() else b""


def frame_in(path: Path) -> Any:
    """None unless it is Parquet or Feather."""
    start = _start_of(path)
    return _frame(path, start.startswith(_PARQUET)) if start.startswith((_PARQUET, _FEATHER)) else None


def _without_columns(reading: Reading) -> Reading:
    if reading.names_ends or reading.names_weights:
        raise ValueError("the file holds an array, which has no named columns")
    return reading


def _from_one_array(array: Any, reading: Reading) -> Graph:
    return from_table(array, reading) if is_table(array) else from_array(array, _without_columns(reading))


def _from_npz(path: Path, reading: Reading) -> Graph:
    with np.load(path, allow_pickle=False) as archive:
        arrays = None if {"format", "shape", "data"} <= archive.keys() else dict(archive)
    if arrays is None:
        from scipy import sparse

        matrix = sparse.load_npz(path)
        return from_matrix(sparse_rows(matrix, _without_columns(reading)), matrix.shape[1], reading)
    if "edge_index" in arrays and len(arrays["edge_index"]) == 2 and not reading.names_ends:
        if reading.names_weights and reading.weight not in arrays:
            raise ValueError(f"the file has no array {reading.weight!r}, only {list(arrays)}")
        weights = arrays.get(reading.weight, arrays.get("edge_weight"))
        sources, targets = arrays["edge_index"]
        graph = from_positions(Edges(sources, targets, weights), reading)
        unread = weights is None and reading.weighted and "edge_attr" in arrays
        return noted(graph, ["'edge_attr' was not taken as the weight; weight= picks it"] * unread)
    if len(arrays) == 1:
        return _from_one_array(arrays.popitem()[1], reading)
    shapes = {name: array.shape for name, array in arrays.items()}
    if len(set(shapes.values())) != 1 or any(len(shape) != 1 for shape in shapes.values()):
        raise ValueError(
            "the file must hold a SciPy matrix, one array, an `edge_index` or columns of one length, "
            f"not {shapes}"
        )
    return from_columns(arrays, reading)


def _reader_for(path: Path) -> Callable[[Reading], Graph] | None:
    start = _start_of(path)
    if start.startswith((_PARQUET, _FEATHER)):
        return lambda reading: from_table(frame_in(path), reading)
    if start.startswith(b"\x93NUMPY"):
        return lambda reading: _from_one_array(np.load(path, allow_pickle=False), reading)
    if start.startswith(b"PK") and path.suffix.lower() == ".npz":
        return lambda reading: _from_npz(path, reading)
    return None


def from_archive(path: Path, reading: Reading) -> Graph | None:
    """None for a file of any other kind."""
    reader = _reader_for(path)
    try:
        return None if reader is None else reader(reading)
    except (ValueError, BadZipFile) as error:
        raise ValueError(f"{path}: {error}") from None
