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


def _frame(path: Path, parquet: bool) -> Any:
    if find_spec("pyarrow"):
        import pyarrow.feather
        import pyarrow.parquet

        return (pyarrow.parquet if parquet else pyarrow.feather).read_table(path)
    if find_spec("polars"):
        import polars

        return polars.read_parquet(path, glob=False) if parquet else polars.read_ipc(path.read_bytes())
    raise ImportError(f"reading {path} needs PyArrow or Polars: pip install pyarrow")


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
    if path.is_fifo():
        return None
    with path.open("rb") as file:  # raises the usual errors
        start = file.read(8) if path.is_file() else b""
    if start.startswith((b"PAR1\x15", b"ARROW1\0")):
        return lambda reading: from_table(_frame(path, parquet=start.startswith(b"PAR1")), reading)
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
