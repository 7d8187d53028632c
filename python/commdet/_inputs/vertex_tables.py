"""Reads the files and data frames that have a row for each vertex: its label, or only its name."""

import os
from collections import Counter
from itertools import count, takewhile
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from commdet import _core
from commdet._arrays import is_a, objects, refuse_missing
from commdet._graph import Csr, Graph, Names, as_list, derived, host_rows, noted, quoted, tell
from commdet._inputs.archives import frame_in
from commdet._inputs.frames import Table, is_table, opened
from commdet._inputs.names import as_values, like, positions
from commdet._inputs.reading import Reading, encoded_path, text_of
from commdet._partition import Partition
from commdet._runtime.calls import interruptibly


class Listed(NamedTuple):
    """Labels, with the history that an update needs."""

    names: Names | None
    """None if the values go by position."""
    values: NDArray[Any]
    finer_levels: list[NDArray[Any]] | None = None
    """None unless the labels are the last of some levels."""
    highest_id: int | None = None


def is_frame(given: Any) -> bool:
    """Not a column of one, and not a result."""
    columns = ("pandas", "Series"), ("polars", "Series"), ("pyarrow", "ChunkedArray")
    return (
        is_table(given)
        and not isinstance(given, Partition)
        and not any(is_a(given, *each) for each in columns)
    )


def _texts(vertices: Names) -> list[str]:
    return list(map(text_of, as_list(vertices)))


def _vertex_column(table: Table, vertices: Names, taken: list[int]) -> tuple[Names, NDArray[np.bool_]] | None:
    """The names and the rows that have one: from a column with a usual heading, from an index, or from the
    column that has the most of the graph's vertices."""
    candidates = []
    if not isinstance(table.rows, range) and not is_a(table.rows, "pandas", "RangeIndex"):
        candidates.append((False, list(table.rows), np.ones(len(table.rows), bool)))
    for index, heading in enumerate(table.headings):
        values, present = table.column(index)
        if index not in taken and not (len(values) and isinstance(values[0], list | dict | np.ndarray)):
            candidates.append((_core.rank_heading(text_of(heading))[0] is not None, as_list(values), present))

    def merit(candidate: tuple[bool, list[Any], NDArray[np.bool_]]) -> tuple[bool, int, bool]:
        usual, names, _ = candidate
        known = np.unique(positions(names, vertices))
        found = int((known >= 0).sum())
        return usual and found > 0, found * (len(set(names)) == len(names)), usual

    best = max(candidates, key=merit, default=None)
    return None if best is None or (len(vertices) and not any(merit(best))) else best[1:]


def _label_columns(table: Table, attribute: str | None, what: str) -> list[int]:
    """The one that holds the labels, after those of any finer levels."""
    headings = list(map(text_of, table.headings))
    if attribute is not None:
        if attribute not in headings:
            raise ValueError(f"{what} have no column {attribute!r}, only {headings}")
        return [headings.index(attribute)]
    if "level0" in headings and "community" not in headings:
        return list(map(headings.index, takewhile(headings.__contains__, (f"level{i}" for i in count()))))
    ranks = list(map(_core.rank_heading, headings))
    usual = sorted((rank, index) for index, (_, rank, _) in enumerate(ranks) if rank is not None)
    hinted = [index for index, (*_, hint) in enumerate(ranks) if hint is not None]
    others = [index for index, (rank, *_) in enumerate(ranks) if rank is None]
    for found in [index for _, index in usual[:1]], hinted, others[-1:] if len(headings) <= 2 else []:
        if len(found) == 1:
            return found
    raise ValueError(
        f"{what} may be in any of the columns {headings}; give the right one the heading 'community'"
    )


def _from_frame(frame: Any, vertices: Names, attribute: str | None, what: str, overlapping: bool) -> Listed:
    table = opened(frame, Reading())
    places = _label_columns(table, attribute, what)
    columns = [table.column(index) for index in places]
    nested = attribute is None and table.headings[places[0]] == "level0"
    if (named := _vertex_column(table, vertices, places)) is None:
        if len(table.headings) > len(places) or not columns[-1].present.all():
            raise ValueError(
                f"{what} have no column of the graph's vertices; give the right one the heading 'vertex'"
            )
        return Listed(
            None, columns[-1].values, [column.values for column in columns[:-1]] if nested else None
        )
    names, has_name = named
    rows = np.logical_and.reduce([has_name, *(column.present for column in columns)])
    names = objects(names)[rows[has_name]].tolist()
    if len(set(names)) != len(names) and not overlapping:
        raise ValueError(f"{what} name the vertex {Counter(names).most_common(1)[0][0]!r} twice")
    *finer, values = (column.values[rows[column.present]] for column in columns)
    return Listed(names, values, finer if nested else None)


def read_labels(
    given: Any, vertices: Names, attribute: str | None, what: str, *, overlapping: bool = False
) -> Listed:
    """From a path or a frame, which may repeat vertices if they are `overlapping`.

    `attribute` may name the column, or the attribute in a graph file.
    """
    if not isinstance(given, str | os.PathLike):
        return _from_frame(given, vertices, attribute, what, overlapping)
    path = encoded_path(given)
    if (frame := frame_in(Path(given))) is not None:
        return _from_frame(frame, vertices, attribute, what, overlapping)._replace(
            highest_id=_core.read_highest_id(path)
        )
    unknown, labels, texts, finer, notes = interruptibly(
        lambda stop: _core.read_labels(path, _texts(vertices), attribute or "", stop)
    )
    # As in the tool, -1 is no label.
    rows = np.flatnonzero((labels >= 0) & (labels != (texts.index("-1") if "-1" in texts else -1)))
    tell(notes)
    names = objects([*as_list(vertices), *like(vertices, unknown)])[rows].tolist()
    values = objects(as_values(texts))[labels[rows]]
    return Listed(
        names,
        values,
        None if finer is None else [level[rows] for level in finer],
        _core.read_highest_id(path),
    )


def with_vertices(graph: Graph, given: Any) -> Graph:
    """Adds to a graph on the host the vertices of a list, a frame or a file that it lacks, without edges."""
    names: Names
    if isinstance(given, str | os.PathLike) and (frame := frame_in(Path(given))) is not None:
        given = frame
    if isinstance(given, str | os.PathLike):
        texts, _ = interruptibly(
            lambda stop: _core.read_vertex_list(encoded_path(given), _texts(graph.vertices), stop)
        )
        names = like(graph.vertices, sorted(texts, key=lambda text: (len(text.encode()), text)))
    elif is_frame(given):
        table = opened(given, Reading())
        if (found := _vertex_column(table, graph.vertices, [])) is None and len(table.headings) != 1:
            raise ValueError(
                "no column of `vertices` has a vertex of the graph; give the right one the heading 'vertex'"
            )
        names = table.column(0).values if found is None else found[0]
    else:
        names = np.asarray(given).tolist() if hasattr(given, "__array__") else list(given)
    added = list(dict.fromkeys(objects(as_list(names))[positions(names, graph.vertices) < 0].tolist()))
    refuse_missing(added, "the vertices")
    if not added:
        return graph
    rows = host_rows(graph)
    arrays = Csr(
        np.append(rows.offsets, np.repeat(rows.offsets[-1:], len(added))), rows.neighbours, rows.weights
    )
    note = f"`vertices` adds vertices without edges, such as {quoted(added, 0)} ({len(added)})"
    return noted(derived(graph, arrays=arrays, vertices=as_list(graph.vertices) + added), [note])
