"""Lays graphs side by side as slices, and reads labels that are given for them."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from commdet import _core
from commdet._arrays import Labels, as_array, as_labels
from commdet._graph import Csr, Graph, Names, as_list, derived, host_rows, tell
from commdet._inputs.archives import frame_in
from commdet._inputs.edges import checked_count
from commdet._inputs.frames import opened
from commdet._inputs.labels import labels_for
from commdet._inputs.reading import Reading, encoded_path, text_of
from commdet._inputs.symmetry import symmetrise
from commdet._inputs.vertex_tables import is_frame
from commdet._partition import Partition
from commdet._runtime.calls import interruptibly
from commdet._slices import Slices

_HEADINGS = "vertex", "slice", "community"


def _checked_rows(graph: Graph, number: int) -> Csr:
    """Side by side, a fault in one slice's arrays would reach into the next."""
    if graph._adds_transpose:
        symmetrise(graph := derived(graph))
    rows = host_rows(graph)
    heads, arcs = rows.neighbours, len(rows.neighbours)
    spans = len(rows.offsets) and rows.offsets[0] == 0 and rows.offsets[-1] == arcs
    if not spans or (rows.weights is not None and len(rows.weights) != arcs):
        raise ValueError(f"slice {number}: its offsets, neighbours and weights do not fit together")
    if arcs and not 0 <= heads.min() <= heads.max() < len(graph.vertices):
        raise ValueError(f"slice {number}: a neighbour is not one of its {len(graph.vertices)} vertices")
    return rows


def side_by_side(placed: Sequence[tuple[Graph, NDArray[np.intp]]], names: Names) -> Graph:
    """Each graph is on the host, and comes with the positions of its vertices among the names."""
    first = placed[0][0]
    if any(graph.directed != first.directed for graph, _ in placed):
        raise ValueError("either all slices are directed or none is")
    parts = [_checked_rows(graph, number) for number, (graph, _) in enumerate(placed)]
    sizes = [len(where) for _, where in placed]
    checked_count(sum(sizes))
    starts = np.cumsum([0, *sizes[:-1]]).tolist()
    weights = None
    if any(rows.weights is not None for rows in parts):
        weights = np.concatenate(
            [
                np.ones(len(rows.neighbours), np.float32) if rows.weights is None else rows.weights
                for rows in parts
            ]
        )
    rows = Csr(
        np.cumsum(np.concatenate([[0], *(np.diff(rows.offsets) for rows in parts)]), dtype=np.int64),
        np.concatenate(
            [rows.neighbours + np.int32(start) for rows, start in zip(parts, starts, strict=True)]
        ),
        weights,
    )
    slices = Slices(
        names,
        np.concatenate([where for _, where in placed], dtype=np.int32),
        np.repeat(np.arange(len(placed), dtype=np.int32), sizes),
        list(range(len(placed))),
    )
    return derived(first, arrays=rows, vertices=slices, adds_transpose=False)


def _in_frame(frame: Any, what: str) -> dict[tuple[Any, int], Any]:
    table = opened(frame, Reading())
    if not set(table.headings).issuperset(_HEADINGS):
        raise ValueError(f"{what} of slices need the columns {_HEADINGS}, and have {table.headings}")
    columns = [table.column(table.headings.index(heading)) for heading in _HEADINGS]
    if not all(column.present.all() for column in columns):
        raise ValueError(f"{what} have an empty cell")
    vertices, slices, communities = (column.values.tolist() for column in columns)
    labels = dict(zip(zip(vertices, slices, strict=True), communities, strict=True))
    if len(labels) != len(communities):
        raise ValueError(f"{what} name a vertex twice for one slice")
    return labels


def slice_labels(slices: Slices, given: Any, what: str) -> Labels:
    """From a row for each slice, a result, a mapping by vertex and slice, or a table as a frame or a path."""
    if isinstance(given, str | os.PathLike):
        path, given = encoded_path(given), frame_in(Path(given))
        if given is None:
            names = list(map(text_of, as_list(slices.vertices)))
            labels, notes = interruptibly(
                lambda stop: _core.read_slice_labels(path, names, slices.identity, slices.slice_of, stop)
            )
            tell(notes)
            return labels
    if isinstance(given, Partition):
        given = given.labels if as_list(given.vertices) == as_list(slices.vertices) else given.as_dict()
    elif is_frame(given):
        given = _in_frame(given, what)
    if isinstance(given, Mapping):
        return labels_for(slices, given, what)
    rows, shape = as_array(given), (len(slices.names), len(slices.vertices))
    if rows.shape != shape:
        raise ValueError(
            f"{what} need a row for each slice and a column for each vertex, {shape}, not {rows.shape}"
        )
    values = slices.gathered(rows)
    if values.dtype.kind in "if" and (values < 0).any():
        raise ValueError(
            f"{what} mark the vertex {slices[(values < 0).argmax()]!r} as absent, but its slice has it"
        )
    return as_labels(values, what)
