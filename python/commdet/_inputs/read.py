"""Reads graph files."""

import os
from pathlib import Path
from typing import Any, Literal

from commdet import _core
from commdet._graph import USUAL_WEIGHT, Graph, derived, rows_of, tell
from commdet._inputs.archives import from_archive
from commdet._inputs.reading import Reading, encoded_path, with_keywords
from commdet._inputs.vertex_tables import with_vertices
from commdet._runtime.calls import interruptibly
from commdet._slices import Slices


def from_path(path: str | os.PathLike[str], reading: Reading, **layout: Any) -> Graph:
    """`layout` holds the options of `read` for text."""
    file = Path(path)
    if not layout and (graph := from_archive(file, reading)) is not None:
        return derived(graph, title=file.name)
    if not file.is_fifo():
        file.open("rb").close()  # raises the usual errors
    settings = {
        "directed": reading.directed,
        "bipartite": reading.bipartite,
        "unweighted": not reading.weighted,
        "source": None if reading.source is None else str(reading.source),
        "target": None if reading.target is None else str(reading.target),
        "weight": str(reading.weight) if reading.names_weights else None,
        "negative": reading.negative,
        "time": None if reading.time is None else str(reading.time),
        "window": reading.window,
        "threads": reading.threads,
        **layout,
    }
    try:
        rows, vertices, notes, how, slices = interruptibly(
            lambda stop: _core.read(encoded_path(file), settings, stop)
        )
    except ValueError as error:
        raise ValueError(with_keywords(str(error))) from None
    notes = [with_keywords(note) for note in notes]
    tell(notes)
    graph = Graph(
        rows_of(*rows),
        vertices if reading.time is None else Slices(vertices, *slices),
        bool(reading.directed),
        notes,
    )
    return derived(graph, title=file.name, reading=how)


def read(
    path: str | os.PathLike[str],
    *,
    directed: bool | None = None,
    weight: str | int | None = USUAL_WEIGHT,
    format: str = "auto",
    source: str | int | None = None,
    target: str | int | None = None,
    separator: str | None = None,
    header: bool | None = None,
    comments: bool = True,
    decimal_comma: bool = False,
    encoding: str | None = None,
    names: Literal["id", "label"] | None = None,
    vertices: Any = None,
    negative: bool = False,
    threads: int = 0,
) -> Graph:
    """Reads a file as `commdet-gpu` does. A column is a name in the header, or a number from 1.

    It also reads Parquet, folders of it, Feather, `.npy` and `.npz` files, which take none of the options for
    text. `vertices` and `negative` are as for `load`.
    """
    layout = {
        "format": None if format == "auto" else format,
        "separator": separator,
        "header": header,
        "comments": None if comments else False,
        "decimal_comma": decimal_comma or None,
        "encoding": encoding,
        "names": names,
    }
    given = {key: value for key, value in layout.items() if value is not None}
    graph = from_path(
        path, Reading.of(directed, weight, source, target, threads=threads, negative=negative), **given
    )
    return graph if vertices is None else with_vertices(graph, vertices)
