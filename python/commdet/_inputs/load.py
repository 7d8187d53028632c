"""Turns whatever a caller passes as a graph into a Graph."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from commdet._graph import USUAL_WEIGHT, Csr, Edges, Graph, derived, device_columns, noted, on_device
from commdet._inputs.edges import checked_count, from_positions
from commdet._inputs.frames import is_table
from commdet._inputs.libraries import converter_for, notes_on_attributes, weights_in
from commdet._inputs.matrices import from_array, from_matrix, from_rows, sparse_rows
from commdet._inputs.read import from_path
from commdet._inputs.reading import Reading
from commdet._inputs.tables import from_table
from commdet._inputs.vertex_tables import with_vertices
from commdet._partition import Partition
from commdet._runtime.device import device_of, is_on_device, length_in_place, to_host


def _downloaded(arrays: Csr | Edges, stream: int) -> Csr | Edges:
    copies = [to_host(array, what, stream) for array, what, _ in device_columns(arrays)]
    return Csr(*copies) if isinstance(arrays, Csr) else Edges(*copies, vertices=arrays.vertices)


def _from_host_arrays(arrays: Csr | Edges, reading: Reading) -> Graph:
    return from_rows(arrays, reading) if isinstance(arrays, Csr) else from_positions(arrays, reading)


def _count_in_place(arrays: Csr | Edges, stream: int) -> int | None:
    """The number of vertices, if the library can read the device arrays as they are."""
    lengths = [length_in_place(*column, stream) for column in device_columns(arrays)]
    if lengths[0] is None or None in lengths:
        return None
    if isinstance(arrays, Csr):
        return max(lengths[0] - 1, 0)
    if arrays.vertices is not None:
        return int(arrays.vertices)
    if not hasattr(arrays.sources, "max"):
        return None
    return max(int(arrays.sources.max()), int(arrays.targets.max())) + 1 if all(lengths) else 0


def _from_arrays(arrays: Csr | Edges, reading: Reading) -> Graph:
    first = arrays.offsets if isinstance(arrays, Csr) else arrays.sources
    if not is_on_device(first):
        return _from_host_arrays(arrays, reading)
    arrays = arrays if reading.weighted else replace(arrays, weights=None)
    if (vertices := _count_in_place(arrays, reading.stream)) is None:
        graph = _from_host_arrays(_downloaded(arrays, reading.stream), reading)
    else:
        graph = Graph(arrays, range(checked_count(vertices)), bool(reading.directed))
    return derived(graph, device=device_of(first), adds_transpose=reading.directed is False)


def on_host(graph: Graph, stream: int = 0) -> Graph:
    if not on_device(graph):
        return graph
    arrays = _downloaded(graph._arrays, stream)
    if isinstance(arrays, Edges):
        arrays = replace(arrays, vertices=len(graph.vertices))
    return derived(graph, arrays=_from_host_arrays(arrays, Reading(graph.directed, negative=True))._arrays)


def _from_sparse(matrix: Any, reading: Reading) -> Graph:
    rows = sparse_rows(matrix, reading)
    if not is_on_device(rows.offsets):
        graph = from_matrix(rows, matrix.shape[1], reading)
        graph._transposed = matrix.format == "csc" and not graph.directed
        return graph
    if not reading.bipartite:
        return _from_arrays(rows, reading)
    copy = Csr(*(to_host(array, what, reading.stream) for array, what, _ in device_columns(rows)))
    return derived(from_matrix(copy, matrix.shape[1], reading), device=device_of(rows.offsets))


def _listed(edges: Iterable[Any], reading: Reading) -> tuple[list[Any], Reading, list[str]]:
    """Takes the weights out of rows that end in a mapping, as NetworkX writes them."""
    rows = list(edges)
    if not (
        rows and isinstance(rows[0], tuple) and len(rows[0]) in (3, 4) and isinstance(rows[0][-1], Mapping)
    ):
        return rows, reading, []
    weights = weights_in([row[-1] for row in rows], reading)
    notes = notes_on_attributes(weights, (row[-1] for row in rows), reading)
    if all(weight is None for weight in weights):
        return [row[:2] for row in rows], reading, notes
    weighted = [
        (*row[:2], 1 if weight is None else weight) for row, weight in zip(rows, weights, strict=True)
    ]
    return weighted, reading._replace(weight=USUAL_WEIGHT if reading.weighted else None), notes


def convert(graph: Any, reading: Reading) -> Graph:
    if isinstance(graph, Graph):
        agrees = reading.weight == USUAL_WEIGHT or (not reading.weighted and graph._arrays.weights is None)
        if reading.directed not in (None, graph.directed) or not agrees or reading.names_ends:
            raise ValueError("`directed`, `weight` and the columns were settled when this graph was loaded")
        return derived(graph, adds_transpose=True) if reading.directed is False else graph
    kind, is_sparse = type(graph).__name__, hasattr(graph, "tocsr")
    if not is_sparse:
        if isinstance(graph, str | os.PathLike):
            return from_path(graph, reading)
        if is_table(graph) and not isinstance(graph, Partition):
            return from_table(graph, reading)
    if reading.names_ends:
        raise ValueError(f"a {kind} has no named columns, so it takes no `source` or `target`, and no `time`")
    is_array = is_sparse or hasattr(graph, "__array__") or is_on_device(graph)
    notes: list[str] = []
    if not is_array:
        if converter := converter_for(graph):
            return converter(graph, reading)
        if isinstance(graph, Iterable) and not isinstance(graph, Mapping | bytes):
            graph, reading, notes = _listed(graph, reading)
        elif not isinstance(graph, Csr | Edges):
            raise TypeError(f"cannot make a graph of a {kind}")
    if reading.names_weights:
        raise ValueError(f"a {kind} has no named weights, so `weight` can only be None")
    if is_sparse:
        return _from_sparse(graph, reading)
    if isinstance(graph, Csr | Edges):
        return _from_arrays(graph, reading)
    if is_on_device(graph):
        copy = to_host(graph, "the entries", reading.stream)
        return derived(from_array(copy, reading), device=device_of(graph))
    return noted(from_array(graph, reading), notes)


def load(
    graph: Any,
    *,
    directed: bool | None = None,
    weight: Any = USUAL_WEIGHT,
    source: Any = None,
    target: Any = None,
    destination: Any = None,
    vertices: Any = None,
    negative: bool = False,
    threads: int = 0,
) -> Graph:
    """Converts anything that `cluster` takes, so that several calls need not each do so.

    `weight` names the column or attribute; with None, weights are ignored. `source` and `target`, which
    cuGraph calls `destination`, name the columns of a table or a file. `directed` defaults to what a graph
    object says, and else to undirected; False also adds a matrix that is not symmetric to its transpose.
    `vertices` is a list, a frame or a file of names; those that the graph lacks are added without edges.
    `negative` accepts negative weights, for calls that are given that option.
    """
    loaded = convert(
        graph, Reading.of(directed, weight, source, target, destination, threads=threads, negative=negative)
    )
    return loaded if vertices is None else with_vertices(on_host(loaded), vertices)
