"""What `cluster` returns."""

import html
import os
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from commdet import _core
from commdet._arrays import Labels
from commdet._graph import as_list
from commdet._inputs.load import load, on_host
from commdet._partition import Partition, host_labels
from commdet._report import Origin, draw, write

_MOST_SHOWN = 10


class Split(NamedTuple):
    """One community cut in two. `parent` is the split that made it, or -1 for a component."""

    parent: int
    first_size: int
    second_size: int
    gain: float
    bound: float
    proven: bool


class Changes(NamedTuple):
    """How the communities differ from those of `previous`, by their ids."""

    appeared: list[int]
    vanished: list[int]
    merged: list[tuple[int, int]]
    """An id that is gone, and the community that took most of its vertices."""
    split: list[tuple[int, int]]
    """The community that gave a new one most of its vertices, and the new one's id."""


class HierarchyRow(NamedTuple):
    """One vertex in one cluster, with the fields of graspologic's HierarchicalCluster."""

    node: Any
    cluster: int
    parent_cluster: int | None
    level: int
    is_final_cluster: bool


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result(Partition):
    """A field that the method does not fill is None.

    `resolution` is the given one, or the one that the search for `communities` found. `modularity` is at that
    resolution, but at 1 under the objective cpm.
    """

    backend: str
    timed_out: bool
    seconds: dict[str, float]
    """By stage."""
    notes: list[str]
    dendrogram: NDArray[np.float64] | None = None
    """A linkage matrix for scipy.cluster.hierarchy."""
    quality_by_step: NDArray[np.float64] | None = None
    levels: list[Labels] | None = None
    """Nested partitions, finest first; the last equals `labels`."""
    forces: NDArray[np.float64] | None = None
    """From adclust: a row for each vertex, of the forces that hold it in and draw it out."""
    overlapping: list[Labels] | None = None
    """The members of each community, as positions in `vertices`."""
    splits: list[Split] | None = None
    proven: bool | None = None
    gap: float | None = None
    changes: Changes | None = None
    confidence: NDArray[np.float64] | None = None
    """From `consensus`: for each vertex, from 0 to 1, how firmly the runs agree on its community."""
    _origin: Origin

    def __repr__(self) -> str:
        communities = f"{self.communities:,} {'community' if self.communities == 1 else 'communities'}"
        vertices = f"{len(self.vertices):,} {'vertex' if len(self.vertices) == 1 else 'vertices'}"
        sizes = np.sort(np.unique(self.labels, return_counts=True)[1])[::-1]
        details = f"\n sizes: {_first_of(sizes)}\n labels: {_first_of(self.labels)}"
        details += f"\n read as: {self._origin.reading}" * bool(self._origin.reading)
        return (
            f"<commdet.Result: {communities} of {vertices}, modularity {self.modularity:.6g}, "
            f"on {self.backend}{', timed out' * self.timed_out}{details * bool(len(self.labels))}>"
        )

    def _repr_html_(self) -> str | None:
        """For a notebook: the summary and the picture. With None, it prints the summary."""
        graph = self._origin.graph
        if graph is None or not _core.has_report or not len(self.labels):
            return None
        picture = draw(self, self._origin, graph, None, whole_page=False)
        return f'<pre>{html.escape(repr(self))}</pre><div style="max-width:50em">{picture}</div>'

    def report(self, path: str | os.PathLike[str], *, title: str | None = None, graph: Any = None) -> None:
        """Writes the page of `commdet-gpu cluster --report`.

        A result keeps its graph for this, unless that is in device memory or the result has been pickled.
        Then pass the `graph` again.
        """
        loaded = self._origin.graph if graph is None else on_host(load(graph))
        if loaded is None:
            raise ValueError("this result has not kept its graph, so the report needs `graph`")
        if loaded.vertices is not self.vertices and as_list(loaded.vertices) != as_list(self.vertices):
            raise ValueError("the graph must have the result's vertices, in their order")
        write(path, draw(self, self._origin, loaded, title, whole_page=True))

    def groups(self) -> list[set[Any]]:
        """The names in each community by rising id, as NetworkX gives them. They overlap under `overlap`."""
        if self.overlapping is None:
            return super().groups()
        names = as_list(self.vertices)
        return [{names[v] for v in members.tolist()} for members in self.overlapping]

    def hierarchy(self) -> list[HierarchyRow]:
        """The `levels` as the rows of graspologic's `hierarchical_leiden`.

        Level 0 holds `labels`. A vertex has a further row each time that its cluster is split, and no two
        clusters share an id.
        """
        if self.levels is None:
            raise ValueError("a hierarchy needs a result from `split_above` or `levels`")
        names = as_list(self.vertices)
        cluster = host_labels(self).astype(np.int64)
        depth = np.zeros(len(names), np.int64)
        steps = [(np.arange(len(names)), cluster.copy(), [None] * len(names), depth.copy())]
        for finer in self.levels[-2::-1]:
            _, first, coarse = np.unique(cluster, return_index=True, return_inverse=True)
            is_split = np.bincount(coarse, finer != finer[first][coarse]) > 0
            moved = np.flatnonzero(is_split[coarse])
            parents = cluster[moved].tolist()
            cluster[moved] = cluster.max(initial=0) + 1 + np.unique(finer[moved], return_inverse=True)[1]
            depth[moved] += 1
            steps.append((moved, cluster[moved], parents, depth[moved]))
        rows: list[HierarchyRow] = []
        for members, ids, parents, levels in steps:
            nodes, final = map(names.__getitem__, members.tolist()), (ids == cluster[members]).tolist()
            rows += map(HierarchyRow, nodes, ids.tolist(), parents, levels.tolist(), final)
        return rows


def _first_of(numbers: NDArray[Any]) -> str:
    return f"[{', '.join(map(str, numbers[:_MOST_SHOWN]))}{', ...' * (len(numbers) > _MOST_SHOWN)}]"
