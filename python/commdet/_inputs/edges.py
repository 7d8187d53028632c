"""Graphs from lists of edges in host memory."""

from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from commdet._arrays import MOST_VERTICES, refuse_missing, require_vector, whole_numbers
from commdet._graph import Edges, Graph, Names, build, noted, quoted
from commdet._inputs.reading import Reading, why_unfit


def checked_count(vertices: int) -> int:
    if not 0 <= vertices <= MOST_VERTICES:
        raise ValueError(f"the number of vertices must be from 0 to {MOST_VERTICES}, not {vertices}")
    return vertices


def notes_on_rounding(ids: NDArray[Any]) -> list[str]:
    """Floats hold whole numbers exactly only up to the length of their mantissa."""
    if ids.dtype == object:
        ids = np.array([name for name in ids.flat if isinstance(name, float)], float)
    if ids.dtype.kind != "f" or abs(ids).max(initial=0) < 2.0 ** (np.finfo(ids.dtype).nmant + 1):
        return []
    return [
        f"ids such as {abs(ids).max()} were rounded to {ids.dtype}, so different vertices may have merged; "
        "keep the ids as integers or as text"
    ]


def are_fit(weights: NDArray[Any], reading: Reading) -> bool:
    least, most = weights.min(initial=0), weights.max(initial=0)
    return bool(np.isfinite(least) and np.isfinite(most) and (least >= 0 or reading.negative))


def from_ends(ends: NDArray[Any], weights: Any, names: Names, reading: Reading) -> Graph:
    directed = bool(reading.directed)
    rows = build(
        ends,
        weights if reading.weighted else None,
        len(names),
        directed,
        reading.threads,
        negative=reading.negative,
    )
    return Graph(rows, names, directed)


def from_positions(edges: Edges, reading: Reading) -> Graph:
    sources = require_vector(whole_numbers(edges.sources, "the sources"), "the sources")
    targets = require_vector(whole_numbers(edges.targets, "the targets"), "the targets")
    if len(sources) != len(targets):
        raise ValueError(f"there are {len(sources)} sources and {len(targets)} targets")
    ends = np.column_stack((sources, targets))
    vertices = int(ends.max(initial=-1)) + 1 if edges.vertices is None else int(edges.vertices)
    graph = from_ends(ends, edges.weights, range(checked_count(vertices)), reading)
    return noted(
        graph, notes_on_rounding(np.asarray(edges.sources)) or notes_on_rounding(np.asarray(edges.targets))
    )


def numbered(names: NDArray[Any]) -> tuple[Names, NDArray[Any]]:
    """The distinct names in order, and the position of each entry among them."""
    if names.dtype == object:  # sorting every entry would take far longer than hashing it
        distinct = set(names.flat)
        refuse_missing(distinct, "the edges")
        try:
            ordered = sorted(distinct)
        except TypeError:
            ordered = sorted(distinct, key=lambda name: (type(name).__name__, str(name)))
        number = {name: v for v, name in enumerate(ordered)}
        codes = np.fromiter(map(number.__getitem__, names.flat), np.int32, names.size)
        return ordered, codes.reshape(names.shape)
    if names.dtype.kind in "iu" and names.size and 0 <= names.min() <= names.max() < 4 * names.size:
        present = np.zeros(int(names.max()) + 1, bool)
        present[names] = True
        return np.flatnonzero(present).astype(names.dtype), (np.cumsum(present, dtype=np.int32) - 1)[names]
    unique, inverse = np.unique(names, return_inverse=True)
    return unique, inverse.reshape(names.shape)


def from_names(ends: NDArray[Any], weights: Any, reading: Reading) -> Graph:
    names, codes = numbered(ends)
    return from_ends(codes, weights, names, reading)


def from_multigraph(pairs: Any, weights: list[Any], names: Names, arcs: bool, reading: Reading) -> Graph:
    """Parallel edges add up, and so do opposite arcs that are read as undirected. A weight of None is 1.

    `arcs` says whether the input is directed, which is the default for the result.
    """
    ends = np.fromiter(pairs, np.int32).reshape(-1, 2)
    values = np.ones(len(ends))
    if weights:
        values = np.array([1 if weight is None else weight for weight in weights])
        if values.dtype.kind not in "biuf" or not are_fit(values, reading):
            _check_weights(ends, weights, names, reading)
    directed = arcs if reading.directed is None else reading.directed
    if not directed:
        ends.sort(axis=1)
    elif not arcs:
        ends, values = np.concatenate([ends, ends[:, ::-1]]), np.tile(values, 2)
    return Graph(build(ends, values, len(names), directed, reading.threads), names, directed)


def _check_weights(ends: NDArray[Any], weights: list[Any], names: Names, reading: Reading) -> None:
    for (source, target), weight in zip(ends, weights, strict=True):
        if weight is not None and not (
            isinstance(weight, Real | Decimal) and are_fit(np.array(float(weight)), reading)
        ):
            fault = (
                "which is text; convert it with float()"
                if isinstance(weight, str)
                else f"but {why_unfit(weight)}"
            )
            raise ValueError(
                f"the edge from {quoted(names, source)} to {quoted(names, target)} has the weight "
                f"{weight!r}, {fault}, or pass weight=None to ignore weights"
            )
