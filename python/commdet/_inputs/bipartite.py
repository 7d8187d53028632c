"""The library takes a bipartite graph as arcs from one side to the other. This finds the sides."""

from typing import Any

import numpy as np

from commdet._arrays import Labels, is_a
from commdet._graph import Graph, arcs_of, build, derived, host_rows, quoted
from commdet._inputs.libraries import has_vertex_attribute, vertex_attribute
from commdet._inputs.symmetry import symmetrise

_USUAL_ATTRIBUTES = {"networkx": "bipartite", "igraph": "type"}


def sides_of(graph: Any, bipartite: Any) -> Any:
    """Each vertex's side; or True if the sources are one side and the targets the other; or False."""
    if isinstance(bipartite, str):
        return vertex_attribute(graph, bipartite)
    if not isinstance(bipartite, int | np.bool_):
        return bipartite
    if not bipartite:
        return False
    remedy = "give each vertex's side as `bipartite`"
    for module, attribute in _USUAL_ATTRIBUTES.items():
        if is_a(graph, module, "Graph"):
            if has_vertex_attribute(graph, attribute):
                return vertex_attribute(graph, attribute)
            if not graph.is_directed():
                raise ValueError(f"no vertex has the attribute {attribute!r}; name another, or {remedy}")
    if isinstance(graph, Graph) and not graph.directed:
        raise ValueError(f"this graph was loaded as undirected; load it with directed=True, or {remedy}")
    return True


def from_first_side(graph: Graph, sides: Labels) -> Graph:
    """Every edge as an arc from the side of the first vertex."""
    if (count := len(np.unique(sides))) > 2:
        raise ValueError(f"a bipartite graph has two sides, not {count}")
    if not graph.directed:
        symmetrise(graph)
    ends, weights = arcs_of(host_rows(graph))
    first = (sides == sides[:1])[ends]
    if (within := np.flatnonzero((first[:, 0] == first[:, 1]) & (weights != 0))).size:
        one, other = (quoted(graph.vertices, end) for end in ends[within[0]])
        raise ValueError(f"the graph is not bipartite: {one} and {other} are neighbours on the same side")
    if graph.directed:
        ends = np.where(first[:, :1], ends, ends[:, ::-1])
    else:
        ends, weights = ends[first[:, 0]], weights[first[:, 0]]
    return derived(graph, arrays=build(ends, weights, len(sides), directed=True), directed=True)
