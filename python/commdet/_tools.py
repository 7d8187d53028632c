"""Scores, local communities, memory estimates and the hardware."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple, Unpack

import numpy as np

from commdet import _core
from commdet._arrays import Labels, as_labels, is_a
from commdet._cluster import OPTIONS, ObjectiveOptions, Options
from commdet._graph import USUAL_WEIGHT, as_list, raw_on_host
from commdet._inputs.job import prepare
from commdet._inputs.labels import labels_for
from commdet._inputs.load import load, on_host
from commdet._inputs.symmetry import symmetrise
from commdet._partition import Partition

_OBJECTIVE_OPTIONS = frozenset(ObjectiveOptions.__annotations__)


class Agreement(NamedTuple):
    """Each is 1 for equal partitions. NMI is normalised by the arithmetic mean of the entropies."""

    nmi: float
    rand: float
    adjusted_rand: float


def modularity(graph: Any, labels: Any, **options: Unpack[ObjectiveOptions]) -> float:
    """Scores a partition by the objective that `cluster` maximises under the same options, as in `quality`.

    `labels` are in the order of the vertices; or go by their names, as a mapping, a Series, a result or a
    list of groups; or are igraph's VertexClustering.
    """
    job = prepare(graph, "leiden", options, _OBJECTIVE_OPTIONS)
    job.graphs = [on_host(each) for each in job.graphs]
    ordered = labels_for(job.graphs[0].vertices, labels, "the labels")
    return job.call(lambda raw, settings: _core.quality(raw, ordered, settings))


def _is_named(labels: Any) -> bool:
    return isinstance(labels, Mapping | Partition) or is_a(labels, "pandas", "Series")


def compare(labels: Any, truth: Any) -> Agreement:
    """How far two partitions agree: both in one order of the vertices, or both by their names."""
    if isinstance(truth, Partition):
        truth = truth.as_dict() if _is_named(labels) else truth.labels
    if isinstance(labels, Partition):
        labels = labels.as_dict() if _is_named(truth) else labels.labels
    if _is_named(labels) and _is_named(truth):
        first, second = dict(labels.items()), dict(truth.items())
        if first.keys() != second.keys() or (len(first), len(second)) != (len(labels), len(truth)):
            raise ValueError("the labels and the true labels must name the same vertices, each once")
        labels, truth = list(first.values()), [second[name] for name in first]
    elif isinstance(labels, Mapping) or isinstance(truth, Mapping):
        raise TypeError("labels by name can be compared only with labels by name")
    return Agreement(*_core.compare(as_labels(labels, "the labels"), as_labels(truth, "the true labels")))


def best_match_f1(found: Partition | Iterable[Any], truth: Partition | Iterable[Any]) -> float:
    """How far two sets of communities agree, from 0 to 1. They may overlap.

    Each is a result, or a list of groups of vertex names. Every community gets the F1 score of its best match
    on the other side, and the two sides' means are averaged.
    """
    numbers: dict[Any, int] = {}

    def numbered(group: Any) -> Labels:
        if isinstance(group, str | bytes) or not isinstance(group, Iterable):
            raise TypeError(f"a community must be a collection of vertices, not {group!r}")
        return np.array([numbers.setdefault(name, len(numbers)) for name in group], np.int32)

    def groups_in(side: Partition | Iterable[Any]) -> list[Labels]:
        if isinstance(side, Mapping):
            raise TypeError("the communities must be a result or a list of groups, not a mapping")
        return [numbered(group) for group in (side.groups() if isinstance(side, Partition) else side)]

    return _core.best_match_f1(groups_in(found), groups_in(truth))


def local_community(
    graph: Any,
    vertex: Any,
    *,
    resolution: float = 1,
    seed: int = 0,
    weight: str | None = USUAL_WEIGHT,
    total_weight: float | None = None,
) -> set[Any]:
    """Grows the community of one named vertex of an undirected graph.

    Given a loaded graph and the `total_weight` of its edges, it reads only the rows near the community.
    It takes the symmetry of a matrix on trust.
    """
    loaded = load(graph, weight=weight)
    if loaded._adds_transpose:
        symmetrise(loaded)
    names = loaded.vertices if isinstance(loaded.vertices, range | list) else as_list(loaded.vertices)
    if vertex not in names:
        raise ValueError(f"the graph has no vertex {vertex!r}")
    settings = {"resolution": resolution, "seed": seed}
    total = None if total_weight is None else float(total_weight)
    members = _core.local_community(raw_on_host(loaded), names.index(vertex), settings, total)
    return {names[v] for v in members.tolist()}


def estimate_memory(graph: Any, method: str = "leiden", **options: Unpack[Options]) -> dict[str, int]:
    """The most bytes that `cluster` takes besides a host graph: `cpu`, or `cuda_host` and `cuda_device`."""
    job = prepare(graph, method, {**options, "host_labels": None}, OPTIONS)
    return job.call(_core.estimate_memory)


def hardware() -> dict[str, Any]:
    """The CPU and the CUDA devices, as `commdet-gpu devices --json` lists them."""
    return _core.hardware()
