"""Mends the matrix of an undirected graph that is not exactly symmetric, or names the entry at fault."""

import numpy as np
from numpy.typing import NDArray

from commdet._graph import Graph, arcs_of, build, host_rows, quoted

# An entry and its mirror image may differ by this share of their mean: some hundred roundings of single
# precision, or a million of double precision. Cancellation adds a few roundings of the greatest entry.
_RELATIVE = {np.float32: 1e-5, np.float64: 1e-10}
_ROUNDINGS_OF_THE_GREATEST = 4


def _rounding(weights: NDArray[np.float64], means: NDArray[np.float64]) -> NDArray[np.float64]:
    """How far each entry may be from its mirror image."""
    if (weights == np.round(weights)).all() and weights.max(initial=0) < 2**24:
        return np.zeros_like(means)
    with np.errstate(over="ignore"):
        precision = np.float32 if (weights.astype(np.float32) == weights).all() else np.float64
    floor = _ROUNDINGS_OF_THE_GREATEST * float(np.finfo(precision).eps) * weights.max()
    return np.asarray(_RELATIVE[precision] * means + floor)


def symmetrise(graph: Graph) -> None:
    """Replaces the rows by their mean with the transpose, or if the graph says so by their sum."""
    size = len(graph.vertices)
    ends, weights = arcs_of(build(*arcs_of(host_rows(graph)), size, directed=True))
    pairs, sums = arcs_of(build(np.concatenate([ends, ends[:, ::-1]]), np.tile(weights, 2), size, True))
    # Both lists are sorted by row and then by column.
    keys = np.array([size, 1], np.int64)
    entries = np.zeros(len(sums))
    entries[np.searchsorted(pairs @ keys, ends @ keys)] = weights
    uneven = np.flatnonzero(abs(2 * entries - sums) > _rounding(abs(weights), abs(sums) / 2))
    if uneven.size and not graph._adds_transpose:
        at = uneven[0]
        row, column = (quoted(graph.vertices, end) for end in pairs[at])
        entry, mirror = (entries[at], sums[at] - entries[at])[:: -1 if graph._transposed else 1]
        raise ValueError(
            f"the matrix of an undirected graph must be symmetric, but the entry [{row}, {column}] is "
            f"{entry:.12g} and [{column}, {row}] is {mirror:.12g}; pass directed=False "
            "to add the matrix to its transpose, or directed=True to keep its arcs"
        )
    graph._arrays, graph._raw = build(pairs, sums if uneven.size else sums / 2, size, directed=True), None
    graph._adds_transpose = False
