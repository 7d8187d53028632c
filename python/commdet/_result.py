"""What `cluster` returns."""

import html
import math
import os
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from commdet import _core
from commdet._arrays import Labels
from commdet._frames import Columns, Library, frame_of
from commdet._graph import Graph, as_list
from commdet._inputs.load import load, on_host
from commdet._origin import Origin
from commdet._partition import Partition, as_column, flattened, host_labels
from commdet._report import draw, write
from commdet._tables import community_columns, tabulate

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


@dataclass(frozen=True)
class Significance:
    """What the same method reaches on random graphs with the same degrees."""

    runs: int
    mean: float
    """Of their `quality`, which by default is modularity."""
    deviation: float
    z: float
    p: float
    """The share of the runs that did as well, with the result counted as one more."""
    description_gain: float
    """The nats that the communities save against a single one, under the planted-partition model."""

    def __getitem__(self, name: str) -> float:
        """By the keys of the tool's summary."""
        value: float = vars(self)[name]
        return value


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
    stability: NDArray[np.float64] | None = None
    """From `consensus`: by rising id, the mean Jaccard index of each community's best match in a run."""
    changed: list[Labels] | None = None
    """From `previous`: for each of `levels`, or else for `labels` alone, the ids that are new or have other
    members than before."""
    highest_id: int | None = None
    """The highest id of any level, here or in the results that this one updates."""
    bound: float | None = None
    """No partition has a higher modularity."""
    optimal: bool | None = None
    """From `bound`: whether this partition is proved to have the highest."""
    significance: Significance | None = None
    flexibility: NDArray[np.float64] | None = None
    """With slices: the share of each vertex's steps from one to the next in which its community changes."""
    _origin: Origin

    @property
    def bound_gap(self) -> float | None:
        """How much higher than `modularity` the optimum can be."""
        return None if self.bound is None else 0.0 if self.optimal else self.bound - self.modularity

    def __repr__(self) -> str:
        communities = f"{self.communities:,} {'community' if self.communities == 1 else 'communities'}"
        vertices = f"{len(self.vertices):,} {'vertex' if len(self.vertices) == 1 else 'vertices'}"
        vertices += "" if self.slices is None else f" in {len(self.slices):,} slices"
        labels = self.labels if self.slices is None else flattened(self)[0]
        sizes = np.sort(np.unique(labels, return_counts=True)[1])[::-1]
        details = f"\n sizes: {_first_of(sizes)}\n labels: {_first_of(labels)}"
        if self.bound is not None:
            details += (
                "\n proved optimal" if self.optimal else f"\n bound: {math.ceil(self.bound * 1e6) / 1e6}"
            )
        if (chance := self.significance) is not None:
            details += f"\n by chance: {chance.mean:.6g}, z {chance.z:.3g}, p {chance.p:.2g}"
        details += f"\n read as: {self._origin.reading}" * bool(self._origin.reading)
        return (
            f"<commdet.Result: {communities} of {vertices}, modularity {self.modularity:.6g}, "
            f"on {self.backend}{', timed out' * self.timed_out}{details * bool(len(self.labels))}>"
        )

    def _repr_html_(self) -> str | None:
        """For a notebook: the summary and the picture. With None, it prints the summary."""
        graph = self._origin.graph
        if (graph is None and self.slices is None) or not _core.has_report or not len(self.labels):
            return None
        picture = draw(self, self._origin, graph, None, "picture")
        return f'<pre>{html.escape(repr(self))}</pre><div style="max-width:50em">{picture}</div>'

    def report(self, path: str | os.PathLike[str], *, title: str | None = None, graph: Any = None) -> None:
        """Writes the page of `commdet-gpu cluster --report`.

        A result keeps its graph for this and for its tables; one in device memory only for as long as the
        caller keeps its arrays. After that, or once the result has been pickled, pass the `graph` again.
        """
        write(path, draw(self, self._origin, self._drawn(graph), title, "page"))

    def figure(self, path: str | os.PathLike[str], *, graph: Any = None) -> None:
        """Writes the report's picture as an SVG file."""
        write(path, draw(self, self._origin, self._drawn(graph), None, "figure"), figure=True)

    def community_table(self, library: Library = "pandas", *, graph: Any = None) -> Any:
        """A row for each community of each level, as `commdet-gpu cluster --community-table` writes it."""
        return frame_of(community_columns(self, tabulate(self, self._graph(graph)).communities), library)

    def vertex_table(self, library: Library = "pandas", *, graph: Any = None) -> Any:
        """`vertex` and `community`, with the vertex's `inside_share`, `participation` and `within_z`.

        With slices, `vertex` and `flexibility`.
        """
        if self.slices is not None:
            return frame_of({"vertex": as_column(self.vertices), "flexibility": self.flexibility}, library)
        measures = tabulate(self, self._graph(graph)).vertices
        return frame_of(self._rows() | measures, library)

    def community_graph(self, *, graph: Any = None) -> Graph:
        """A vertex for each community, by rising id, with its inside weight as a loop."""
        return tabulate(self, self._graph(graph)).graph

    def _drawn(self, given: Any) -> Graph | None:
        """The flow between slices is drawn without their edges."""
        return on_host(self._graph(given)) if self.slices is None else self._origin.graph

    def _graph(self, given: Any) -> Graph:
        if self.slices is not None:
            raise ValueError("slices have no table or graph of communities")
        origin = self._origin
        kept = origin.graph if origin.device_graph is None else origin.device_graph()
        graph = kept if given is None else load(given, negative=bool(origin.settings.get("negative")))
        if graph is None:
            raise ValueError("this result has not kept its graph, so this needs `graph`")
        if graph.vertices is not self.vertices and as_list(graph.vertices) != as_list(self.vertices):
            raise ValueError("the graph must have the result's vertices, in their order")
        return graph

    def _rows(self) -> Columns:
        """Under `overlap`, a row for each membership."""
        rows = super()._rows()
        if not self.overlapping:
            return rows
        members = np.concatenate(self.overlapping)
        ids = np.repeat(np.arange(len(self.overlapping), dtype=np.int32), list(map(len, self.overlapping)))
        order, names = np.argsort(members, kind="stable"), rows["vertex"]
        listed = (
            [names[v] for v in members[order].tolist()] if isinstance(names, list) else names[members[order]]
        )
        return {"vertex": listed, "community": ids[order]}

    def groups(self) -> list[set[Any]]:
        """The names in each community by rising id, as NetworkX gives them. They overlap under `overlap`."""
        if self.overlapping is None:
            return super().groups()
        names = as_list(self.vertices)
        return [{names[v] for v in members.tolist()} for members in self.overlapping]

    def hierarchy(self, *, lasting_ids: bool = False) -> list[HierarchyRow]:
        """The `levels` as the rows of graspologic's `hierarchical_leiden`.

        Level 0 holds `labels`. A vertex has a further row each time that its cluster is split, and no two
        clusters share an id. Below level 0 the ids count on from the highest label. With `lasting_ids`, they
        stay the same from update to update: each is the id in `levels`, plus 2**31 for each level above that.
        """
        if self.levels is None:
            raise ValueError("a hierarchy needs a result from `split_above` or `levels`")
        names = as_list(self.vertices)
        cluster = host_labels(self).astype(np.int64)
        depth = np.zeros(len(names), np.int64)
        steps = [(np.arange(len(names)), cluster.copy(), [None] * len(names), depth.copy())]
        for above, finer in enumerate(self.levels[-2::-1], 1):
            _, first, coarse = np.unique(cluster, return_index=True, return_inverse=True)
            is_split = np.bincount(coarse, finer != finer[first][coarse]) > 0
            moved = np.flatnonzero(is_split[coarse])
            parents = cluster[moved].tolist()
            ids = (
                finer[moved].astype(np.int64)
                if lasting_ids
                else np.unique(finer[moved], return_inverse=True)[1]
            )
            cluster[moved] = ids + (above << 31 if lasting_ids else cluster.max(initial=0) + 1)
            depth[moved] += 1
            steps.append((moved, cluster[moved], parents, depth[moved]))
        rows: list[HierarchyRow] = []
        for members, ids, parents, levels in steps:
            nodes, final = map(names.__getitem__, members.tolist()), (ids == cluster[members]).tolist()
            rows += map(HierarchyRow, nodes, ids.tolist(), parents, levels.tolist(), final)
        return rows


def _first_of(numbers: NDArray[Any]) -> str:
    return f"[{', '.join(map(str, numbers[:_MOST_SHOWN]))}{', ...' * (len(numbers) > _MOST_SHOWN)}]"
