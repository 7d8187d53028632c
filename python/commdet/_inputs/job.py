"""Turns the arguments of a call into graphs and settings that the extension module takes."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from commdet._arrays import Labels, RawGraph, host_span, objects, real_numbers, require_vector
from commdet._graph import (
    USUAL_WEIGHT,
    Edges,
    Graph,
    Names,
    arcs_of,
    as_list,
    build,
    derived,
    host_rows,
    noted,
    on_device,
    quoted,
    raw_on_host,
)
from commdet._inputs.bipartite import from_first_side, sides_of
from commdet._inputs.labels import kept_labels, labels_for, opened_labels, values_for
from commdet._inputs.libraries import vertex_attribute
from commdet._inputs.load import convert, on_host
from commdet._inputs.names import positions
from commdet._inputs.reading import Reading
from commdet._inputs.slices import side_by_side, slice_labels
from commdet._inputs.symmetry import symmetrise
from commdet._inputs.updates import kept_graph, touched
from commdet._inputs.vertex_tables import with_vertices
from commdet._runtime.device import stream_handle
from commdet._slices import Slices

T = TypeVar("T")
_READING = frozenset(
    {"directed", "weight", "source", "target", "destination", "vertices", "time", "window", "slices"}
)
_STEERING = frozenset({"initial", "fixed", "previous", "previous_graph", "vertex_weights", "layer_weights"})


@dataclass(slots=True)
class Job:
    graphs: list[Graph]
    """The graph and its layers, on the same vertices."""
    settings: dict[str, Any]
    arrays: dict[str, NDArray[Any]]
    """The settings that go by address."""
    community_names: dict[int, Any]
    previous_graph: Graph | None = None

    def labels_for(self, given: Any, what: str) -> Labels:
        """Only which of the graph's vertices share a label is kept."""
        vertices = self.graphs[0].vertices
        return (
            slice_labels(vertices, given, what)
            if isinstance(vertices, Slices)
            else labels_for(vertices, given, what)
        )

    def call(
        self, work: Callable[[RawGraph, dict[str, Any]], T], raw: Callable[[Graph], RawGraph] = raw_on_host
    ) -> T:
        """Returns work(graph, settings), and restates an error about a vertex with its name.

        Nearly every matrix is exactly symmetric, and the library checks that at little cost. So matrices are
        mended only once it has refused one.
        """
        try:
            return self._attempt(work, raw)
        except ValueError as error:
            if "must be symmetric" not in str(error) or any(map(on_device, self.graphs)):
                raise
        for layer, graph in enumerate(self.graphs):
            try:
                symmetrise(graph)
            except ValueError as error:
                raise ValueError(f"{f'layers[{layer - 1}]: ' * (layer > 0)}{error}") from None
        return self._attempt(work, raw)

    def _attempt(self, work: Callable[[RawGraph, dict[str, Any]], T], raw: Callable[[Graph], RawGraph]) -> T:
        settings = self.settings.copy()
        for key, array in self.arrays.items():
            settings[key] = host_span(array)
        if self.previous_graph is not None:
            now = on_host(self.graphs[0], settings.get("stream", 0))
            settings["touched"] = host_span(touched(now, self.previous_graph, settings))
        graph, *settings["layers"] = map(raw, self.graphs)
        try:
            return work(graph, settings)
        except ValueError as error:
            if (vertex := getattr(error, "vertex", None)) is None:
                raise
            name = quoted(self.graphs[0].vertices, vertex)
            raise ValueError(str(error).replace(f"vertex {vertex}", f"vertex {name}", 1)) from None


def _renumbered(graph: Graph, where: NDArray[np.intp], names: Names, stream: int) -> Graph:
    if len(where) == len(names) and (where == np.arange(len(names))).all():
        return graph
    graph = on_host(graph, stream)
    ends, weights = arcs_of(host_rows(graph))
    return derived(graph, arrays=build(where[ends], weights, len(names), directed=True), vertices=names)


def _placed(
    graph: Graph, others: Any, reading: Reading, kind: str
) -> tuple[Names, list[tuple[Graph, NDArray[np.intp]]], list[str]]:
    """The names of all "layers" or "slices", each graph with the positions of its own among them, and notes.

    Vertices are matched by name. Those that only a later graph has come after the first one's.
    """
    if not (isinstance(others, Sequence) or getattr(others, "ndim", 0) == 3) or isinstance(others, str):
        raise TypeError(f"{kind} must be a list of graphs, not a {type(others).__name__}")
    names, notes, placed = graph.vertices, [], [(graph, np.arange(len(graph.vertices)))]
    for index, given in enumerate(others):
        try:
            layer = given if isinstance(given, Graph) else convert(given, reading)
            where = positions(layer.vertices, names)
            if kind == "layers" and hasattr(given, "tocsr") and len(where) != len(graph.vertices):
                raise ValueError(f"it has {len(where)} vertices, and the graph has {len(graph.vertices)}")
            # A slice may be all new, but hardly with names of another kind.
            strange = len(where) and len(names) and (where < 0).all()
            if strange and (
                kind == "layers" or isinstance(names[0], str) != isinstance(layer.vertices[0], str)
            ):
                raise ValueError(
                    f"it shares no vertex with the graph; it has names such as {quoted(layer.vertices, 0)}, "
                    f"and the graph such as {quoted(names, 0)}"
                )
        except ValueError as error:
            raise ValueError(f"{kind}[{index}]: {error}") from None
        if (new := np.flatnonzero(where < 0)).size:
            where[new] = len(names) + np.arange(new.size)
            names = as_list(names) + objects(as_list(layer.vertices))[new].tolist()
            notes.append(
                f"layers[{index}] adds {new.size} {'vertex' if new.size == 1 else 'vertices'} to the graph, "
                f"starting with {quoted(layer.vertices, new[0])}"
            )
        placed.append((layer, where))
    return names, placed, notes


def _with_slices(graph: Graph, slices: Any, reading: Reading) -> Graph:
    names, placed, _ = _placed(graph, slices, reading, "slices")
    told = [f"slices[{index}]: {note}" for index, (each, _) in enumerate(placed[1:]) for note in each._notes]
    whole = side_by_side([(on_host(each, reading.stream), where) for each, where in placed], names)
    return derived(whole, notes=(*graph._notes, *told))


def _with_layers(graph: Graph, layers: Any, reading: Reading) -> list[Graph]:
    names, placed, notes = _placed(graph, layers, reading, "layers")
    graphs = [_renumbered(each, where, names, reading.stream) for each, where in placed]
    # The library takes layers as rows, and a table of edges on a device has none yet.
    graphs[1:] = [
        on_host(layer, reading.stream) if isinstance(layer._arrays, Edges) else layer for layer in graphs[1:]
    ]
    told = [f"layers[{index}]: {note}" for index, layer in enumerate(graphs[1:]) for note in layer._notes]
    graphs[0] = noted(derived(graphs[0], notes=(*graphs[0]._notes, *told)), notes)
    return graphs


def _check_slices(settings: Mapping[str, Any]) -> None:
    """Refuses what would be read for each vertex, and so not fit slices."""
    given = {key for key, value in settings.items() if value is not None and value is not False}
    if {"slices", "time"} <= given:
        raise ValueError("`slices` and `time` both give the slices; choose one")
    refused = given & {"layers", "bipartite", "vertices", "vertex_weights", "fixed", "previous", "out"}
    if refused and given & {"slices", "time"}:
        raise ValueError(f"slices cannot be combined with `{min(refused)}`")


def _graphs(given: Any, settings: dict[str, Any]) -> list[Graph]:
    """Takes the options that say how to read them out of `settings`."""
    _check_slices(settings)
    layers, sides = settings.pop("layers", None), settings.get("bipartite")
    if isinstance(given, Graph) and layers is None and sides is None and _READING.isdisjoint(settings):
        return [given]
    reading = Reading.of(
        settings.pop("directed", None),
        settings.pop("weight", USUAL_WEIGHT),
        *(settings.pop(key, None) for key in ("source", "target", "destination")),
        threads=settings.get("threads"),
        stream=settings.get("stream", 0),
        negative=settings.get("negative"),
    ).timed(settings.pop("time", None), settings.pop("window", None))
    if sides is not None:
        sides = sides_of(given, sides)
        settings["bipartite"] = sides is not False
        if sides is True:
            reading = reading._replace(directed=True, bipartite=True)
        elif sides is not False:
            reading = reading._replace(directed=None if isinstance(given, Graph) else False)
    graph = convert(given, reading)
    if (slices := settings.pop("slices", None)) is not None:
        graph = _with_slices(graph, slices, reading)
    if (vertices := settings.pop("vertices", None)) is not None:
        graph = with_vertices(on_host(graph, reading.stream), vertices)
    graphs = [graph] if layers is None else _with_layers(graph, layers, reading)
    if sides is None or isinstance(sides, bool):
        return graphs
    labels = labels_for(graphs[0].vertices, sides, "the sides")
    return [from_first_side(on_host(each, reading.stream), labels) for each in graphs]


def _previous_graph(job: Job, previous: Any, options: Mapping[str, Any]) -> Graph | None:
    """It is read as the graph is."""
    given = job.settings.pop("previous_graph", None)
    if given is None or given is False:
        return kept_graph(previous, job.graphs, job.settings) if given is None else None
    if len(job.graphs) > 1:
        raise ValueError("a previous graph cannot tell what changed in the layers")
    keys = {"bipartite"} if isinstance(given, Graph) else (_READING | {"bipartite"}) - {"vertices"}
    graph = on_host(_graphs(given, {key: options[key] for key in keys & options.keys()})[0])
    if graph._adds_transpose:
        symmetrise(graph)
    return graph


def _add_kept_labels(job: Job, options: Mapping[str, Any]) -> None:
    settings, vertices = job.settings, job.graphs[0].vertices
    previous = opened_labels(vertices, settings.pop("previous", None), "the previous labels")
    job.previous_graph = _previous_graph(job, previous, options)
    earlier = getattr(previous, "vertices", vertices)
    if settings.get("bipartite") and isinstance(earlier, range) and len(earlier) != len(vertices):
        note = (
            "the previous labels were matched by number; a matrix's columns are numbered after its rows, so "
            "if the number of rows has changed, give the labels as a mapping"
        )
        job.graphs[0] = noted(job.graphs[0], [note])
    kept, job.community_names, levels = kept_labels(vertices, settings.pop("fixed", None), previous)
    job.arrays |= kept
    if settings.get("levels") or settings.get("split_above") is not None:
        settings["previous_levels"] = levels if len(vertices) else []
    ids = [
        settings.get("highest_id"),
        getattr(previous, "highest_id", None),
        *(level.max(initial=-1) for level in levels),
    ]
    settings["highest_id"] = max((each for each in ids if each not in (None, -1)), default=None)


def _add_arrays(job: Job, given: Any, options: Mapping[str, Any]) -> None:
    settings, vertices = job.settings, job.graphs[0].vertices
    if (initial := settings.pop("initial", None)) is not None:
        job.arrays["initial"] = job.labels_for(initial, "the initial labels")
    _add_kept_labels(job, options)
    if (weights := settings.pop("vertex_weights", None)) is not None:
        weights = vertex_attribute(given, weights) if isinstance(weights, str) else weights
        job.arrays["vertex_weights"] = _doubles(values_for(vertices, weights, "the vertex weights"), "vertex")
    if (weights := settings.pop("layer_weights", None)) is not None:
        job.arrays["layer_weights"] = _doubles(weights, "layer")
        if not len(weights):
            raise ValueError("there are no layer weights; give one for the graph and one for each layer")


def _doubles(weights: Any, kind: str) -> NDArray[np.float64]:
    what = f"the {kind} weights"
    return require_vector(real_numbers(weights, what), what).astype(np.float64, copy=False)


def settings_of(method: str, options: Mapping[str, Any], known: frozenset[str]) -> dict[str, Any]:
    if not known.issuperset(options):
        raise TypeError(f"unexpected keyword argument {min(options.keys() - known)!r}")
    settings = {**options, "method": method.replace("_", "-") if isinstance(method, str) else method}
    if isinstance(settings.get("bound"), bool | np.bool_):
        settings["bound"] = np.inf if settings["bound"] else None
    if "stream" in settings:
        settings["stream"] = stream_handle(settings["stream"])
    if (limit := settings.get("memory_limit")) is not None:
        if not limit >= 1:
            raise ValueError(f"memory_limit must be a positive number of bytes, not {limit!r}")
        settings["memory_limit"] = int(min(limit, 2**63))
    return settings


def prepare(given: Any, method: str, options: Mapping[str, Any], known: frozenset[str]) -> Job:
    settings = settings_of(method, options, known)
    job = Job(_graphs(given, settings), settings, {}, {})
    if isinstance(slices := job.graphs[0].vertices, Slices):
        job.arrays |= {"identity": slices.identity, "slice_of": slices.slice_of}
    if not _STEERING.isdisjoint(settings):
        _add_arrays(job, given, options)
    return job
