"""Graphs from sparse matrices, and from dense arrays, which hold either a matrix or edges."""

from collections import Counter
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from commdet import _core
from commdet._arrays import (
    MOST_VERTICES,
    as_array,
    is_a,
    objects,
    real_numbers,
    require_vector,
    whole_numbers,
)
from commdet._graph import (
    Csr,
    Edges,
    Graph,
    Names,
    arcs_of,
    build,
    describe_reading,
    host_rows,
    noted,
    quoted,
    rows_of,
)
from commdet._inputs.edges import are_fit, checked_count, from_names, from_positions, notes_on_rounding
from commdet._inputs.reading import Reading, why_unfit, with_keywords

_AS_MATRIX = "pass scipy.sparse.csr_array(array)"


def from_rows(rows: Csr, reading: Reading) -> Graph:
    weights = rows.weights if reading.weighted else None
    rows = rows_of(
        require_vector(whole_numbers(rows.offsets, "the offsets", ("int64", "int32")), "the offsets"),
        require_vector(whole_numbers(rows.neighbours, "the neighbours"), "the neighbours"),
        weights if weights is None else require_vector(real_numbers(weights, "the weights"), "the weights"),
    )
    graph = Graph(rows, range(max(len(rows.offsets) - 1, 0)), bool(reading.directed))
    graph._adds_transpose = reading.directed is False
    return graph


def sparse_rows(matrix: Any, reading: Reading) -> Csr:
    """The matrix's own arrays, if they serve."""
    shape = matrix.shape
    if len(shape) != 2 or (shape[0] != shape[1] and not reading.bipartite):
        remedy = "; for one with a row and a column for each vertex of two sides, pass bipartite=True"
        raise ValueError(f"an adjacency matrix must be square, not {shape}{remedy * (len(shape) == 2)}")
    if matrix.format != "csr" and (reading.directed or matrix.format != "csc"):
        matrix = matrix.tocsr()
    if not reading.weighted:
        matrix = matrix.copy()
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
    return Csr(matrix.indptr, matrix.indices, matrix.data)


def from_matrix(rows: Csr, columns: int, reading: Reading) -> Graph:
    graph = from_rows(rows, reading)
    return _two_sided(graph, columns) if reading.bipartite else graph


def _two_sided(graph: Graph, columns: int) -> Graph:
    """The rows are one side, and the columns are numbered after them."""
    rows, size, notes = host_rows(graph), len(graph.vertices), []
    if size == columns:
        ends, weights = arcs_of(rows)
        ends = ends[weights != 0]
        if len(ends) and not np.intersect1d(ends[:, 0], ends[:, 1]).size:
            return graph  # it already holds arcs from one side to the other
        one, other = (build(each, None, size, directed=True) for each in (ends, ends[:, ::-1]))
        mirrored = np.array_equal(one.offsets, other.offsets) and np.array_equal(
            one.neighbours, other.neighbours
        )
        if mirrored and (ends[:, 0] != ends[:, 1]).all():
            notes.append(
                "the rows of the matrix were read as one side and its columns as the other; if it is the "
                "adjacency matrix of both sides, give each vertex's side as `bipartite`"
            )
    vertices = range(checked_count(size + columns))
    offsets = np.concatenate([rows.offsets, np.full(columns, rows.offsets[-1])])
    return noted(Graph(Csr(offsets, rows.neighbours + np.int32(size), rows.weights), vertices, True), notes)


def _present_in(matrix: NDArray[Any], reading: Reading, notes: list[str]) -> NDArray[np.bool_]:
    """Which entries are edges."""
    present: NDArray[np.bool_] = matrix != 0
    if reading.bipartite:
        return present
    if reading.negative and (note := _core.note_on_self_similarity(matrix.diagonal().astype(np.float64))):
        np.fill_diagonal(present, False)
        notes.append(note)
    elif (blank := np.flatnonzero(~np.isfinite(matrix.diagonal()))).size:
        present[blank, blank] = False
        notes.append("entries on the diagonal that are infinite or NaN were taken as no loop")
    return present


def _refuse_entries(
    matrix: NDArray[Any], present: NDArray[np.bool_], reading: Reading, names: Names | None
) -> NoReturn:
    fit = np.isfinite(matrix) & ((matrix > 0) | reading.negative) if reading.weighted else ~np.isnan(matrix)
    row, column = np.argwhere(present & ~fit)[0]
    known = range(max(matrix.shape)) if names is None or reading.bipartite else names
    raise ValueError(
        f"the entry [{quoted(known, row)}, {quoted(known, column)}] of the adjacency matrix is "
        f"{matrix[row, column]:.12g}; {why_unfit(matrix[row, column])}"
    )


def from_dense(matrix: NDArray[Any], reading: Reading, names: Names | None = None) -> Graph:
    """Unless `reading` says whether it is directed, one that is not symmetric is read as in a file."""
    matrix = real_numbers(matrix, "the entries of a matrix")
    notes: list[str] = []
    present = _present_in(matrix, reading, notes)
    weights = matrix[present]
    if not (are_fit(weights, reading) if reading.weighted else not np.isnan(weights).any()):
        _refuse_entries(matrix, present, reading, names)
    if not reading.weighted:
        weights = np.ones(len(weights), np.float32)
    offsets = np.concatenate([[0], np.cumsum(np.count_nonzero(present, axis=1))], dtype=np.int64)
    columns = np.broadcast_to(np.arange(matrix.shape[1], dtype=np.int32), matrix.shape)[present]
    rows = Csr(offsets, columns, weights)
    if reading.directed is None and not reading.bipartite and not _core.even_out(offsets, columns, weights):
        found, told = _core.undirected_rows(len(matrix), *arcs_of(rows))
        graph = Graph(rows_of(*found), range(len(matrix)), False)
        notes += map(with_keywords, told)
        graph._reading = describe_reading(graph).replace("undirected", "arcs read as undirected")
    else:
        graph = from_matrix(rows, matrix.shape[1], reading)
    if names is not None and len(names) == len(graph.vertices):
        graph._vertices = names
    return noted(graph, notes)


def looks_like_a_matrix(array: NDArray[Any]) -> bool:
    """Whether it is symmetric. Three edges can be so by chance, but hardly with a constant diagonal."""
    if array.shape[0] != array.shape[1] or not np.allclose(array, array.T, atol=0):
        return False
    return len(array) > 3 or np.allclose(array.diagonal(), array[0, 0], atol=0)


def _are_positions(ends: NDArray[Any]) -> bool:
    return ends.dtype.kind in "iu" or (ends.dtype.kind == "f" and bool((ends == np.round(ends)).all()))


def _choose(array: NDArray[Any], bipartite: bool) -> tuple[str, str]:
    """Whether numbers are "edges" in rows, an "edge_index" or a "matrix"; and a note if that is a guess."""
    rows, columns = array.shape
    shape = f"the {rows} x {columns} array was read as"
    as_edges = columns in (2, 3) and _are_positions(array[:, :2])
    as_index = rows == 2 and _are_positions(array)
    as_matrix = rows == columns or bipartite
    in_doubt = (as_edges or as_index) and as_matrix and (rows > 2 or bipartite) and array.size > 3
    # As edges, a matrix of zeros and ones would have just two vertices.
    if in_doubt and (np.isin(array, (0, 1)).all() or looks_like_a_matrix(array)):
        edges = f"commdet.Edges(*array{'.T' * as_edges})"
        return "matrix", f"{shape} an adjacency matrix; if it lists edges, pass {edges}"
    if as_edges or as_index:
        others = [f"if it is an adjacency matrix, {_AS_MATRIX}"] * as_matrix
        others += ["if it is an edge_index, pass commdet.Edges(*array)"] * (as_edges and as_index)
        kind = "edges" if as_edges else "edge_index"
        told = f"{shape} edges, one in each {'row' if as_edges else 'column'}; {'; '.join(others)}"
        return kind, told if others else ""
    if as_matrix:
        return "matrix", ""
    return "edges" if columns in (2, 3) else "edge_index" if rows == 2 else "", ""


def from_array(given: Any, reading: Reading) -> Graph:
    mask = None
    if is_a(given, "numpy.ma", "MaskedArray"):
        mask, given = np.ma.getmaskarray(given), given.filled(0)
    array = as_array(given)
    if array.shape == (0,):
        array = array.reshape(0, 2)
    kind, note = "", ""
    if array.ndim == 2 and array.dtype.kind in "biuf":
        kind, note = _choose(array, reading.bipartite)
        # A list of tuples is how edges are written, so only a symmetric one is in doubt.
        if isinstance(given, list) and given and isinstance(given[0], tuple) and array.shape[1] in (2, 3):
            in_doubt = array.shape[1] == 3 and looks_like_a_matrix(array)
            kind, note = "edges", f"the list was read as edges; if it is a matrix, {_AS_MATRIX}" * in_doubt
    elif array.ndim == 2:
        kind = "edges" if array.shape[1] in (2, 3) else "edge_index" if len(array) == 2 else ""
    if not kind:
        raise ValueError(
            "an array must have a row of source, target and perhaps weight for each edge, be an edge_index "
            f"of two rows, or be a square adjacency matrix, but has the shape {array.shape}"
        )
    notes = [note] if note else []
    if kind == "matrix":
        return noted(from_dense(array, reading), notes)
    if (
        isinstance(given, list)
        and array.dtype.kind == "f"
        and _has_long_ids(array[:, :2] if kind == "edges" else array)
    ):
        array = np.array(given, object)  # beside a float, NumPy has rounded them
    rows = array if kind == "edges" else array.T
    if mask is not None and mask.any():
        dropped = (mask if kind == "edges" else mask.T)[:, : 3 if reading.weighted else 2].any(axis=1)
        rows = rows[~dropped]
        notes.append(f"edges with a masked entry were left out ({dropped.sum()})")
    if reading.weighted and rows.shape[1] == 3 and isinstance(given, list) and _ends_in_keys(given):
        rows = np.column_stack((rows[:, :2], np.ones(len(rows), rows.dtype)))
        notes.append(
            "the third entries count each pair's edges from 0, so they were taken as the keys of a "
            "multigraph; if they are weights, and 0 is no edge, give them as floats"
        )
    elif (
        reading.weighted
        and rows.shape[1] == 3
        and rows.dtype.kind != "f"
        and 2 * (rows[:, 2] == 0).sum() > len(rows)
    ):
        notes.append(
            "most weights are 0, which is no edge; if the third entries are the keys of a multigraph, pass "
            "the graph itself"
        )
    return noted(_from_edge_rows(rows, reading), notes)


def _has_long_ids(ends: NDArray[Any]) -> bool:
    """Whether some are too large to be positions, and so are names."""
    return (
        bool(ends.size)
        and ends.dtype.kind in "iuf"
        and max(float(ends.max()), -float(ends.min())) > MOST_VERTICES
    )


def _ends_in_keys(rows: list[Any]) -> bool:
    """As `list(G.edges)` of a NetworkX multigraph does: a pair's first edge has the key 0, its next 1."""
    if not all(isinstance(row, tuple | list) and len(row) == 3 and type(row[2]) is int for row in rows):
        return False
    if not any(row[2] == 0 for row in rows):
        return False
    edges = Counter(tuple(row[:2]) for row in rows)
    return all(0 <= row[2] < edges[tuple(row[:2])] for row in rows) and len(set(map(tuple, rows))) == len(
        rows
    )


def _from_edge_rows(array: NDArray[Any], reading: Reading) -> Graph:
    ends, weights = array[:, :2], array[:, 2] if reading.weighted and array.shape[1] == 3 else None
    if array.dtype.kind in "biuf" and not (
        _has_long_ids(ends) and _are_positions(ends) and np.isfinite(ends).all()
    ):
        return from_positions(Edges(ends[:, 0], ends[:, 1], weights), reading)
    if weights is not None and array.dtype.kind in "UO":  # beside names, NumPy may have made text of them too
        weights = _numbers_in(weights)
    graph = from_names(ends, weights, reading)
    return noted(graph, notes_on_rounding(objects(graph.vertices) if ends.dtype == object else ends))


def _numbers_in(weights: NDArray[Any]) -> NDArray[np.float64]:
    try:
        return weights.astype(np.float64)
    except (TypeError, ValueError) as error:
        raise ValueError(
            f"an edge's third entry is its weight, and must be a number ({error}); weight=None ignores it"
        ) from None
