"""Makes data frames of columns."""

from importlib.util import find_spec
from numbers import Integral
from typing import Any, Literal

import numpy as np

Library = Literal["pandas", "polars", "pyarrow"]
Columns = dict[str, Any]
"""Arrays or lists. An array of integers may be masked."""


def _for_pandas(column: Any) -> Any:
    import pandas as pd

    if isinstance(column, np.ma.MaskedArray):
        return pd.arrays.IntegerArray(column.data, np.ma.getmaskarray(column))
    return pd.Series(column, dtype=object).infer_objects() if isinstance(column, list) else column


def _for_arrow(column: Any) -> Any:
    """A column has one type there. So names are text, unless all are floats, or integers of 64 bits."""
    if isinstance(column, np.ndarray) and column.dtype.kind in "biuf":
        return column
    cells = column if isinstance(column, list) else column.tolist()
    nested = bool(cells) and all(isinstance(cell, list) for cell in cells)
    names = [name for cell in cells for name in cell] if nested else cells
    present = [name for name in names if name is not None]
    kinds = set(map(type, present))
    whole = (
        all(issubclass(kind, Integral) for kind in kinds)
        and -(2**63) <= min(present, default=0) <= max(present, default=0) < 2**63
    )
    if kinds and (whole or all(issubclass(kind, float) for kind in kinds)):
        return cells
    if nested:
        return [list(map(str, cell)) for cell in cells]
    return [None if cell is None else str(cell) for cell in cells]


def frame_of(columns: Columns, library: Library) -> Any:
    if library not in ("pandas", "polars", "pyarrow"):
        raise ValueError(f"the library must be 'pandas', 'polars' or 'pyarrow', not {library!r}")
    if not find_spec(library):
        raise ImportError(f"this table needs {library}: pip install {library}, or name another library")
    if library == "pandas":
        import pandas as pd

        return pd.DataFrame({name: _for_pandas(column) for name, column in columns.items()})
    typed = {name: _for_arrow(column) for name, column in columns.items()}
    if library == "pyarrow":
        import pyarrow

        return pyarrow.table(typed)
    import polars

    return polars.DataFrame(
        polars.Series(name, each.tolist(), polars.Int32)
        if isinstance(each, np.ma.MaskedArray)
        else polars.Series(name, each)
        for name, each in typed.items()
    )


def arrow_stream(columns: Columns, requested_schema: object) -> object:
    library: Library = "polars" if find_spec("polars") and not find_spec("pyarrow") else "pyarrow"
    return frame_of(columns, library).__arrow_c_stream__(requested_schema)
