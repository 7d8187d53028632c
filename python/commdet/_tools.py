"""Scores, local communities, memory estimates and the hardware."""

import operator
from typing import Any, Unpack

import numpy as np

from commdet import _core
from commdet._cluster import OPTIONS, ObjectiveOptions, Options
from commdet._compare import Agreement as Agreement  # where stored agreements look for it
from commdet._graph import USUAL_WEIGHT, as_list, raw_on_host
from commdet._inputs.job import prepare
from commdet._inputs.labels import ids_for
from commdet._inputs.load import load, on_host
from commdet._inputs.symmetry import symmetrise
from commdet._origin import origin_of
from commdet._partition import by_slice
from commdet._result import Result
from commdet._slices import Slices

_OBJECTIVE_OPTIONS = frozenset(ObjectiveOptions.__annotations__)


def modularity(graph: Any, labels: Any, **options: Unpack[ObjectiveOptions]) -> float:
    """Scores a partition by the objective that `cluster` maximises under the same options, as in `quality`.

    `labels` are in the order of the vertices; or go by their names, as a mapping, a Series, a result, a
    list of groups, a frame or a path; or are igraph's VertexClustering. With slices they have a row for each,
    or go by vertex and slice.
    """
    job = prepare(graph, "leiden", options, _OBJECTIVE_OPTIONS)
    job.graphs = [on_host(each) for each in job.graphs]
    ordered = job.labels_for(labels, "the labels")
    return job.call(lambda raw, settings: _core.quality(raw, ordered, settings))


def score(graph: Any, labels: Any, **options: Unpack[ObjectiveOptions]) -> Result:
    """A given partition as a result, for its tables, report and figure. It takes what `modularity` takes."""
    job = prepare(graph, "leiden", options, _OBJECTIVE_OPTIONS)
    job.graphs = [on_host(each) for each in job.graphs]
    sliced = isinstance(job.graphs[0].vertices, Slices)
    ids, names = (
        (job.labels_for(labels, "the labels"), {})
        if sliced
        else ids_for(job.graphs[0].vertices, labels, "the labels")
    )
    quality = plain = job.call(lambda raw, settings: _core.quality(raw, ids, settings))
    if options.get("objective") == "cpm":
        unset = dict.fromkeys(("objective", "resolution", "vertex_weights"))
        plain = job.call(lambda raw, settings: _core.quality(raw, ids, settings | unset))
    first = job.graphs[0]
    result = Result(
        labels=ids,
        vertices=first.vertices,
        communities=len(np.unique(ids)),
        modularity=plain,
        quality=quality,
        resolution=1 if (resolution := job.settings.get("resolution")) is None else resolution,
        community_names=names,
        backend="cpu",
        timed_out=False,
        seconds={},
        notes=list(first._notes),
        _origin=origin_of(first, {**job.settings, "method": None}, len(job.graphs) - 1),
        flexibility=job.call(lambda _, settings: _core.flexibility(ids, settings)) if sliced else None,
    )
    return by_slice(result)


def local_community(
    graph: Any,
    vertex: Any,
    *,
    resolution: float = 1,
    seed: int = 0,
    weight: str | None = USUAL_WEIGHT,
    total_weight: float | None = None,
    min_size: int | None = None,
    max_size: int | None = None,
) -> set[Any]:
    """Grows the community of one named vertex of an undirected graph, or of a list or set of them.

    Up to `min_size` vertices it grows even at a loss, and at `max_size` it stops.

    Given a loaded graph and the `total_weight` of its edges, it reads only the rows near the community.
    It takes the symmetry of a matrix on trust.
    """
    loaded = load(graph, weight=weight)
    if loaded._adds_transpose:
        symmetrise(loaded)
    names = loaded.vertices if isinstance(loaded.vertices, range | list) else as_list(loaded.vertices)
    start = list(vertex) if isinstance(vertex, list | set | np.ndarray) else [vertex]
    for name in start:
        if name not in names:
            raise ValueError(f"the graph has no vertex {name!r}")
    settings = {
        "resolution": resolution,
        "seed": seed,
        "min_size": min_size,
        "max_size": None if max_size is None else operator.index(max_size),
    }
    total = None if total_weight is None else float(total_weight)
    members = _core.local_community(
        raw_on_host(loaded), np.array(list(map(names.index, start)), np.int32), settings, total
    )
    return {names[v] for v in members.tolist()}


def estimate_memory(graph: Any, method: str = "leiden", **options: Unpack[Options]) -> dict[str, int]:
    """The most bytes that `cluster` takes besides a host graph: `cpu`, or `cuda_host` and `cuda_device`."""
    job = prepare(graph, method, {**options, "host_labels": None}, OPTIONS)
    return job.call(_core.estimate_memory)


def hardware() -> dict[str, Any]:
    """The CPU and the CUDA devices, as `commdet-gpu devices --json` lists them."""
    return _core.hardware()
