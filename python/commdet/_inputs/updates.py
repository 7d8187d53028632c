"""Decides whether an update may keep the communities that the change of the graph did not reach."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from commdet import _core
from commdet._arrays import Labels
from commdet._graph import Graph, arcs_of, build, derived, host_rows, on_device, raw_on_host
from commdet._inputs.names import positions

# With other values of these, the previous communities are not what this call asks for.
_SHAPING = {
    "method": None,
    "objective": "modularity",
    "resolution": 1,
    "bipartite": False,
    "max_size": None,
    "min_size": None,
    "split_above": None,
    "communities": None,
    "consensus": None,
}
# These ask for a search of the whole graph, or hold data that a result does not keep.
_SEARCHING = "communities", "consensus", "fixed", "vertex_weights", "layer_weights"


def kept_graph(previous: Any, graphs: list[Graph], settings: Mapping[str, Any]) -> Graph | None:
    """The graph of a result that was made for the same purpose as this call, and has run to its end."""
    origin = getattr(previous, "_origin", None)
    if origin is None or origin.graph is None or origin.layers or len(graphs) > 1 or on_device(graphs[0]):
        return None
    graph: Graph = origin.graph

    def shape(given: Mapping[str, Any]) -> list[Any]:
        return [usual if given.get(key) is None else given[key] for key, usual in _SHAPING.items()]

    searches = settings.get("effort") == "best" or any(settings.get(key) is not None for key in _SEARCHING)
    if (
        searches
        or previous.timed_out
        or shape(settings) != shape(origin.settings)
        or graph.directed != graphs[0].directed
    ):
        return None
    # A graph borrows the caller's arrays, which may have been changed in place since.
    before, now = raw_on_host(graph), raw_on_host(graphs[0])
    if graph is not graphs[0] and any(
        first.size and first.address == second.address
        for first, second in zip(before[:3], now[:3], strict=True)
    ):
        potts = settings.get("objective") == "cpm"
        modularity = _core.quality(
            before, previous.labels, {"resolution": 1 if potts else previous.resolution}
        )
        if abs(modularity - previous.modularity) > 1e-9:
            return None
    return graph


def touched(graph: Graph, previous: Graph, settings: Mapping[str, Any]) -> Labels:
    numbers = positions(graph.vertices, previous.vertices).astype(np.int32)
    if settings.get("bipartite"):
        # The arcs start from the side of the first vertex, which may have been the other one.
        sources = numbers[(np.diff(host_rows(graph).offsets) != 0) & (numbers >= 0)]
        if not np.diff(host_rows(previous).offsets)[sources].any():
            ends, weights = arcs_of(host_rows(previous))
            previous = derived(
                previous, arrays=build(ends[:, ::-1], weights, len(previous.vertices), directed=True)
            )
    return _core.touched_vertices(
        raw_on_host(graph), raw_on_host(previous), numbers, settings.get("threads") or 0
    )
