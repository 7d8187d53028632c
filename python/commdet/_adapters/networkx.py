"""The NetworkX backend. Signatures and defaults are those of the NetworkX that is installed."""

import inspect
import math
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import islice
from numbers import Integral, Real
from typing import Any, Literal

import networkx as nx
import numpy as np

import commdet
from commdet._arrays import Labels
from commdet._inputs.libraries import from_networkx
from commdet._inputs.reading import Reading
from commdet._partition import groups_of

Partition = list[set[Hashable]]
Metric = Literal["modularity", "cpm"]

# Up to NetworkX 3.6, Leiden maximises modularity. 3.7 adds `metric`, by default "cpm", and `theta`.
_LEIDEN = inspect.signature(nx.community.leiden_communities).parameters
_DEFAULT_METRIC: Metric = _LEIDEN["metric"].default if "metric" in _LEIDEN else "modularity"
_DEFAULT_THETA: float | None = _LEIDEN["theta"].default if "theta" in _LEIDEN else None


class BackendGraph:
    """NetworkX caches one of these with each graph, and drops it when its methods change the graph."""

    __networkx_backend__ = "commdet"

    def __init__(self, graph: Any) -> None:
        self.graph = graph
        self._by_weight: dict[str | None, commdet.Graph] = {}

    def loaded(self, weight: str | None) -> commdet.Graph:
        # A view is frozen, and is not told when the graph behind it changes.
        if weight not in self._by_weight or nx.is_frozen(self.graph):
            self._by_weight[weight] = from_networkx(self.graph, Reading(weight=weight))
        return self._by_weight[weight]

    def is_directed(self) -> bool:
        return bool(self.graph.is_directed())

    def is_multigraph(self) -> bool:
        return bool(self.graph.is_multigraph())


def convert_from_nx(graph: Any, *_arguments: object, **_keywords: object) -> BackendGraph:
    return BackendGraph(graph)


def convert_to_nx(value: Any, **_keywords: object) -> Any:
    return value.graph if isinstance(value, BackendGraph) else value


def _weights(graph: Any, weight: str | None) -> Iterator[float]:
    return (1.0 if value is None else float(value) for _, _, value in graph.edges(data=weight))


def _has_usable_weights(graph: Any, weight: str) -> bool:
    try:
        return all(0 <= value < math.inf for value in _weights(graph, weight))
    except (TypeError, ValueError, OverflowError):
        return False


def can_run(name: str, arguments: Sequence[Any], keywords: Mapping[str, Any]) -> bool | str:
    """True, or the reason why not. Under `backend_priority`, NetworkX then runs the call itself."""
    try:
        call = inspect.signature(getattr(nx.community, name)).bind(*arguments, **keywords)
    except TypeError as error:
        return str(error)
    call.apply_defaults()
    given = {**call.arguments, **call.arguments.get("backend_kwargs", {})}
    known = {"backend", "backend_kwargs", *inspect.signature(globals()[name]).parameters}
    if unknown := sorted(given.keys() - known):
        return f"commdet does not know the argument {unknown[0]!r}"
    graph = convert_to_nx(given["G"])
    if name == "greedy_modularity_communities":
        if graph.is_directed():
            return "commdet's greedy method takes only undirected graphs"
        if not isinstance(given["cutoff"], Integral) or not isinstance(given["best_n"], Integral | None):
            return "commdet takes only integers for cutoff and best_n"
    if given.get("metric", _DEFAULT_METRIC) not in ("modularity", "cpm"):
        return "commdet's metrics are 'modularity' and 'cpm'"
    if given.get("theta", _DEFAULT_THETA) != _DEFAULT_THETA:
        return "commdet's refinement has no theta"
    if not isinstance(given["resolution"], Real) or not 0 <= float(given["resolution"]) < math.inf:
        return "commdet takes only a resolution that is finite and not negative"
    if given["weight"] is not None and not _has_usable_weights(graph, given["weight"]):
        return "commdet takes only weights that are finite and not negative"
    return True


def _scorer(
    graph: BackendGraph, weight: str | None, resolution: float, metric: Metric
) -> Callable[[Labels], float]:
    loaded = graph.loaded(weight)
    if metric == "modularity":
        return lambda labels: commdet.modularity(loaded, labels, resolution=resolution)
    total = sum(_weights(graph.graph, weight))

    def constant_potts(labels: Labels) -> float:
        # At resolution 0, modularity is the fraction of the weight that lies inside communities.
        inside = total * commdet.modularity(loaded, labels, resolution=0)
        sizes = np.bincount(labels)
        return inside - resolution * int(sizes @ (sizes - 1)) / (1 if loaded.directed else 2)

    return constant_potts


def _levels(
    graph: BackendGraph,
    weight: str | None,
    resolution: float,
    threshold: float,
    seed: Any,
    metric: Metric = "modularity",
) -> Iterator[Labels]:
    """Leiden's nested partitions that each gain, until one gains no more than `threshold`."""
    loaded, resolution = graph.loaded(weight), float(resolution)
    number = nx.utils.create_py_random_state(seed).randrange(2**31)
    result = commdet.cluster(loaded, objective=metric, resolution=resolution, seed=number, levels=True)
    score = _scorer(graph, weight, resolution, metric)
    reached = score(np.arange(len(result.labels), dtype=np.int32))
    for labels in (result.levels or [])[:-1]:
        gain = score(labels) - reached
        if gain <= 0:
            continue
        yield labels
        if gain <= threshold:
            return
        reached += gain
    yield result.labels


def _last(graph: BackendGraph, levels: Iterable[Any], max_level: int | None) -> Partition:
    if max_level is not None and max_level <= 0:
        raise ValueError("max_level argument must be a positive integer or None")
    return groups_of(list(islice(levels, max_level))[-1], list(graph.graph))


def louvain_partitions(
    G: BackendGraph,
    weight: str | None = "weight",
    resolution: float = 1,
    threshold: float = 1e-7,
    seed: Any = None,
) -> Iterator[Partition]:
    return (groups_of(labels, list(G.graph)) for labels in _levels(G, weight, resolution, threshold, seed))


def louvain_communities(
    G: BackendGraph,
    weight: str | None = "weight",
    resolution: float = 1,
    threshold: float = 1e-7,
    max_level: int | None = None,
    seed: Any = None,
) -> Partition:
    return _last(G, _levels(G, weight, resolution, threshold, seed), max_level)


def leiden_partitions(
    G: BackendGraph,
    weight: str | None = "weight",
    resolution: float = 1,
    seed: Any = None,
    *,
    metric: Metric = _DEFAULT_METRIC,
    theta: float | None = _DEFAULT_THETA,  # can_run declines any other
) -> Iterator[Partition]:
    return (groups_of(labels, list(G.graph)) for labels in _levels(G, weight, resolution, 0, seed, metric))


def leiden_communities(
    G: BackendGraph,
    weight: str | None = "weight",
    resolution: float = 1,
    max_level: int | None = None,
    seed: Any = None,
    *,
    metric: Metric = _DEFAULT_METRIC,
    theta: float | None = _DEFAULT_THETA,  # can_run declines any other
) -> Partition:
    return _last(G, _levels(G, weight, resolution, 0, seed, metric), max_level)


def greedy_modularity_communities(
    G: BackendGraph,
    weight: str | None = None,
    resolution: float = 1,
    cutoff: int = 1,
    best_n: int | None = None,
) -> list[frozenset[Hashable]] | Partition:
    vertices = len(G.graph)
    if nx.is_empty(G.graph):
        return [{name} for name in G.graph]
    most = vertices if best_n is None else best_n
    for name, value in ("cutoff", cutoff), ("best_n", most):
        if not 1 <= value <= vertices:
            raise ValueError(f"{name} must be between 1 and {vertices}. Got {value}.")
    if most < cutoff:
        raise ValueError(f"Must have best_n >= cutoff. Got {best_n} < {cutoff}")

    resolution = float(resolution)
    result = commdet.cluster(G.loaded(weight), "greedy", resolution=resolution)
    if result.dendrogram is not None and not cutoff <= result.communities <= most:
        components = 1 + int((result.dendrogram[:, 2] == vertices).sum())
        wanted = max(min(result.communities, most), cutoff, components)
        result = commdet.cluster(G.loaded(weight), "greedy", resolution=resolution, communities=wanted)
    groups = result.groups()
    # With more components than `best_n`, NetworkX joins the largest.
    joined = max(len(groups) - most, 0) + 1
    return [frozenset().union(*groups[:joined]), *map(frozenset, groups[joined:])]


def modularity(
    G: BackendGraph,
    communities: Iterable[Iterable[Hashable]],
    weight: str | None = "weight",
    resolution: float = 1,
) -> float:
    groups = [list(group) for group in communities]
    members = [(name, label) for label, group in enumerate(groups) for name in group]
    labels = dict(members)
    if len(members) != len(labels) or labels.keys() != set(G.graph):
        raise nx.community.quality.NotAPartition(G.graph, groups)
    return commdet.modularity(G.loaded(weight), labels, resolution=resolution)
