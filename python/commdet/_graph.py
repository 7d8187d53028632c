"""Graphs as arrays, in host or device memory."""

import logging
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from commdet import _core
from commdet._arrays import RawGraph, Span, host_span, real_numbers, whole_numbers
from commdet._frames import frame_of
from commdet._runtime.calls import BRIEF_SIZE, interruptibly
from commdet._runtime.device import device_span, is_on_device
from commdet._runtime.sessions import Session

Names = Sequence[Any] | NDArray[Any]
USUAL_WEIGHT = "weight"


@dataclass(frozen=True, eq=False)
class Csr:
    """Row v is `neighbours[offsets[v]:offsets[v + 1]]`.

    An undirected graph lists each edge in both rows, and each loop once.
    """

    offsets: Any
    neighbours: Any
    weights: Any = None


@dataclass(frozen=True, eq=False)
class Edges:
    """Edges between the vertices 0..vertices-1, by default up to the greatest that they name."""

    sources: Any
    targets: Any
    weights: Any = None
    _: KW_ONLY
    vertices: int | None = None


class Graph:
    """A graph that calls use as it is. `load`, `read` and `community_graph` make one.

    It may borrow the arrays that it was loaded from, so they must not change. On the host it can be pickled.
    """

    _device: int | None = None
    """The CUDA device that the input was on, even if it has been copied from there."""
    _adds_transpose = False
    """What to do if the rows turn out not to be symmetric."""
    _transposed = False
    """The rows are the columns of the caller's matrix."""
    _title = "a graph"
    _reading = ""
    """How a file or a table was read."""
    _raw: RawGraph | None = None

    def __init__(
        self, arrays: Csr | Edges, vertices: Names, directed: bool, notes: Sequence[str] = ()
    ) -> None:
        self._arrays = arrays
        self._vertices = vertices
        self._directed = directed
        self._notes = tuple(notes)

    @property
    def vertices(self) -> Names:
        """The input's own names, in the order of the labels."""
        return self._vertices

    @property
    def directed(self) -> bool:
        return self._directed

    def to_pandas(self) -> Any:
        """The columns `source`, `target` and `weight`, with an undirected edge once. Host graphs only."""
        ends, weights = arcs_of(host_rows(self))
        rows = np.flatnonzero(self._directed | (ends[:, 0] <= ends[:, 1]))
        names = as_list(self._vertices)
        source, target = ([names[v] for v in column] for column in ends[rows].T.tolist())
        return frame_of({"source": source, "target": target, "weight": weights[rows]}, "pandas")

    def __repr__(self) -> str:
        return f"<commdet.Graph of {len(self._vertices)} vertices{', directed' * self._directed}>"

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_raw": None}  # an address means nothing elsewhere


def derived(graph: Graph, **changes: Any) -> Graph:
    """A copy with other fields, named without their underscores."""
    other = Graph.__new__(Graph)
    vars(other).update(graph.__getstate__(), **{f"_{name}": value for name, value in changes.items()})
    return other


def describe_reading(graph: Graph, columns: Sequence[Any] = ()) -> str:
    """In the words of the tool's summary. `columns` are the headings of source, target and any weight."""
    parts = [
        f"{role} {column!r}" for role, column in zip(("source", "target", "weight"), columns, strict=False)
    ]
    if len(parts) < 3:
        parts.append("unweighted" if graph._arrays.weights is None else "weighted")
    return f"{', '.join(parts)}; {'directed' if graph.directed else 'undirected'}"


def tell(notes: Sequence[str]) -> None:
    for note in notes:
        logging.getLogger("commdet").warning("%s", note)


def noted(graph: Graph, notes: Sequence[str]) -> Graph:
    tell(notes)
    return derived(graph, notes=(*graph._notes, *notes)) if notes else graph


def as_list(names: Names) -> list[Any]:
    return list(names.tolist() if isinstance(names, np.ndarray) else names)


def quoted(names: Names, position: int) -> str:
    name = names[position]
    return repr(name.item() if isinstance(name, np.generic) else name)


def rows_of(offsets: NDArray[Any], neighbours: NDArray[Any], weights: NDArray[Any] | None) -> Csr:
    """Drops weights that are all 1, since there is then less to read."""
    if weights is not None and weights.size in (0, neighbours.size) and (not weights.size or weights[0] == 1):
        weights = None if (weights == 1).all() else weights
    return Csr(offsets, neighbours, weights)


def build(
    ends: NDArray[Any],
    weights: Any,
    vertices: int,
    directed: bool,
    threads: int = 0,
    *,
    negative: bool = True,
) -> Csr:
    """Sorted rows from a row of source and target for each edge, by the rules for files.

    A graph that is only rebuilt keeps any negative weights, which the call that takes it checks.
    """
    given = np.empty(0) if weights is None else np.asarray(real_numbers(weights, "the weights"), np.float64)
    if weights is not None and given.shape != (len(ends),):
        raise ValueError(f"there are {len(ends)} edges, but the weights have the shape {given.shape}")
    pairs = whole_numbers(ends, "the vertices")
    brief = pairs.size + vertices <= BRIEF_SIZE
    threads = 1 if brief and threads == 0 else threads
    return rows_of(
        *interruptibly(
            lambda stop: _core.build_rows(vertices, pairs, given, directed, negative, threads, stop),
            brief=brief,
        )
    )


def first_array(graph: Graph) -> Any:
    arrays = graph._arrays
    return arrays.offsets if isinstance(arrays, Csr) else arrays.sources


def on_device(graph: Graph) -> bool:
    return graph._device is not None and is_on_device(first_array(graph))


def host_rows(graph: Graph) -> Csr:
    if not isinstance(graph._arrays, Csr) or on_device(graph):
        raise TypeError("this needs a graph in host memory")
    return graph._arrays


def arcs_of(rows: Csr) -> tuple[NDArray[np.int32], NDArray[np.float64]]:
    """A row of source and target for each entry, and its weight."""
    vertices, lengths = len(rows.offsets) - 1, np.diff(rows.offsets)
    if (lengths < 0).any() or lengths.sum() != len(rows.neighbours):
        raise ValueError("the offsets must rise from 0 to the number of neighbours")
    if (outside := rows.neighbours[(rows.neighbours < 0) | (rows.neighbours >= vertices)]).size:
        raise ValueError(f"the neighbour {outside[0]} is not one of the {vertices} vertices")
    ends = np.column_stack((np.repeat(np.arange(vertices, dtype=np.int32), lengths), rows.neighbours))
    weights = np.ones(len(ends)) if rows.weights is None else np.asarray(rows.weights, np.float64)
    if len(weights) != len(ends):
        raise ValueError(f"there are {len(weights)} weights for {len(ends)} neighbours")
    return ends, weights


def raw_on_host(graph: Graph) -> RawGraph:
    if graph._raw is None:
        rows = host_rows(graph)
        spans = host_span(rows.offsets), host_span(rows.neighbours), host_span(rows.weights)
        graph._raw = RawGraph(*spans, graph._directed, False)
    return graph._raw


def device_columns(arrays: Csr | Edges) -> list[tuple[Any, str, tuple[str, ...]]]:
    """Each array, what it is called, and the types in which the library reads it on a device."""
    columns: list[tuple[Any, str, tuple[str, ...]]]
    if isinstance(arrays, Csr):
        columns = [
            (arrays.offsets, "the offsets", ("int64", "int32")),
            (arrays.neighbours, "the neighbours", ("int32",)),
        ]
    else:
        columns = [(arrays.sources, "the sources", ("int32",)), (arrays.targets, "the targets", ("int32",))]
    if arrays.weights is not None:
        columns.append((arrays.weights, "the weights", ("float64", "float32")))
    return columns


def raw_for(graph: Graph, session: Session) -> RawGraph:
    if not on_device(graph):
        return raw_on_host(graph)
    first, second, *weights = (device_span(*column, session) for column in device_columns(graph._arrays))
    vertices = len(graph.vertices) if isinstance(graph._arrays, Edges) else None
    return RawGraph(first, second, weights[0] if weights else Span(), graph.directed, True, vertices)
