"""Graphs from the objects of other graph libraries. It imports none of them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal
from itertools import chain, islice
from numbers import Real
from typing import Any

from commdet import _core
from commdet._arrays import is_a
from commdet._graph import Graph, Names, noted
from commdet._inputs.edges import from_multigraph
from commdet._inputs.reading import Reading, text_of, with_keywords


def _require_attribute(known: bool, reading: Reading) -> None:
    if reading.names_weights and not known:
        raise ValueError(f"no edge has the attribute {reading.weight!r}")


def _from_tuples(
    edges: Sequence[Sequence[Any]], weights: list[Any], vertices: Iterable[Any], arcs: bool, reading: Reading
) -> Graph:
    number = {name: v for v, name in enumerate(vertices)}
    ends = (number[name] for edge in edges for name in edge[:2])
    return from_multigraph(ends, weights if reading.weighted else [], list(number), arcs, reading)


def weights_in(payloads: Iterable[Any], reading: Reading) -> list[Any]:
    """What an edge carries is its weight, or a mapping that may hold it."""
    weights = [each.get(reading.weight) if isinstance(each, Mapping) else each for each in payloads]
    _require_attribute(any(weight is not None for weight in weights), reading)
    return weights


def notes_on_attributes(weights: Sequence[Any], payloads: Iterable[Any], reading: Reading) -> list[str]:
    """Warns of a weight that is a distance, or names what may be the weight of edges that have none."""
    if not reading.weighted:
        return []
    if any(weight is not None for weight in weights):
        note = _core.note_on_distance(text_of(reading.weight))
    else:
        carried = (each for each in payloads if isinstance(each, Mapping) and each)
        found = {
            text_of(key): isinstance(value, Real | Decimal) and not isinstance(value, bool)
            for each in islice(carried, _core.sample_rows)
            for key, value in each.items()
            if value is not None
        }
        note = _core.note_on_unread(list(found.items()))
    return [with_keywords(note)] if note else []


def from_networkx(graph: Any, reading: Reading) -> Graph:
    edges = list(graph.edges(data=reading.weight if reading.weighted else False))
    weights = [edge[2] for edge in edges] if reading.weighted else []
    return _from_tuples(edges, weights, graph, graph.is_directed(), reading)


def _from_networkx(graph: Any, reading: Reading) -> Graph:
    some = list(
        islice((data[reading.weight] for *_, data in graph.edges(data=True) if reading.weight in data), 1)
    )
    _require_attribute(bool(some), reading)
    notes = notes_on_attributes(some, (data for *_, data in graph.edges(data=True)), reading)
    return noted(from_networkx(graph, reading), notes)


def _from_edge_view(view: Any, reading: Reading) -> Graph:
    """`G.edges` gives pairs, perhaps with a key; `G.edges(data=...)` adds what each edge carries."""
    graph = getattr(view, "_viewer", view)._graph
    has_data = getattr(view, "_data", False) is not False
    edges = list(view.data() if reading.names_weights and not hasattr(view, "_viewer") else view)
    weights, notes = [], []
    if has_data or (reading.names_weights and not hasattr(view, "_viewer")):
        weights = weights_in([edge[-1] for edge in edges], reading)
        notes = notes_on_attributes(weights, (edge[-1] for edge in edges), reading)
    elif reading.weighted:
        _require_attribute(False, reading)
        if any(reading.weight in data for *_, data in graph.edges(data=True)):
            notes.append("these edges come without their weights; pass the graph itself to use them")
    present = {name for edge in edges for name in edge[:2]}
    vertices = (name for name in graph if name in present)
    return noted(_from_tuples(edges, weights, vertices, graph.is_directed(), reading), notes)


def _igraph_names(graph: Any) -> Names | None:
    """None if it has names that are not distinct."""
    if not graph.is_named():
        return range(graph.vcount())
    names: list[Any] = graph.vs["name"]
    return names if len(set(names) - {None}) == graph.vcount() else None


def _from_igraph(graph: Any, reading: Reading) -> Graph:
    known = reading.weight in graph.edge_attributes()
    _require_attribute(known, reading)
    names, notes = _igraph_names(graph), []
    if names is None:
        names = range(graph.vcount())
        notes.append("the vertices' names are not distinct, so their indices stand for them")
    ends, weights = chain.from_iterable(graph.get_edgelist()), graph.es[reading.weight] if known else []
    payloads = (edge.attributes() for edge in graph.es) if graph.edge_attributes() else ()
    notes += notes_on_attributes(weights, payloads, reading)
    return noted(from_multigraph(ends, weights, names, graph.is_directed(), reading), notes)


def _from_rustworkx(graph: Any, reading: Reading) -> Graph:
    edges, indices, payloads = list(graph.weighted_edge_list()), list(graph.node_indices()), graph.nodes()
    weights = weights_in([edge[2] for edge in edges], reading)
    notes = notes_on_attributes(weights, (edge[2] for edge in edges), reading)
    carried = [edge[2] for edge in edges if edge[2] is not None]
    if (
        reading.weighted
        and carried
        and not any(isinstance(each, Mapping | Real | Decimal) for each in carried)
    ):
        _require_attribute(False, reading)
        weights, notes = [], ["what the edges carry is neither numbers nor mappings, so each has weight 1"]
    loaded = _from_tuples(edges, weights, indices, is_a(graph, "rustworkx", "PyDiGraph"), reading)
    if all(isinstance(each, str | int) for each in payloads) and len(set(payloads)) == len(payloads):
        loaded._vertices = list(payloads)
    return noted(loaded, notes)


def _from_networkit(graph: Any, reading: Reading) -> Graph:
    _require_attribute(False, reading)
    edges = list(graph.iterEdgesWeights())
    return _from_tuples(edges, [edge[2] for edge in edges], graph.iterNodes(), graph.isDirected(), reading)


_CONVERTERS = (
    ("networkx", "Graph", _from_networkx),
    ("igraph", "Graph", _from_igraph),
    ("networkx.classes.reportviews", "OutEdgeView", _from_edge_view),
    ("networkx.classes.reportviews", "OutEdgeDataView", _from_edge_view),
    ("rustworkx", "PyGraph", _from_rustworkx),
    ("rustworkx", "PyDiGraph", _from_rustworkx),
    ("networkit", "Graph", _from_networkit),
)


def converter_for(graph: Any) -> Callable[[Any, Reading], Graph] | None:
    return next((convert for module, name, convert in _CONVERTERS if is_a(graph, module, name)), None)


def has_vertex_attribute(graph: Any, attribute: str) -> bool:
    if is_a(graph, "igraph", "Graph"):
        return attribute in graph.vertex_attributes()
    if is_a(graph, "networkx", "Graph"):
        return any(attribute in data for _, data in graph.nodes(data=True))
    raise TypeError(f"only a NetworkX or igraph graph can have the vertex attribute {attribute!r}")


def vertex_attribute(graph: Any, attribute: str) -> dict[Any, Any]:
    """By name, for the vertices that have it."""
    if not has_vertex_attribute(graph, attribute):
        raise ValueError(f"no vertex has the attribute {attribute!r}")
    if is_a(graph, "igraph", "Graph"):
        values = zip(_igraph_names(graph) or range(graph.vcount()), graph.vs[attribute], strict=True)
    else:
        values = graph.nodes(data=attribute)
    return {name: value for name, value in values if value is not None}
