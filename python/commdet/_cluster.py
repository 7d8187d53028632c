"""The clustering call."""

from collections.abc import Callable, Sequence
from typing import Any, Literal, TypedDict, Unpack

from commdet import _core
from commdet._graph import on_device, raw_for, raw_on_host, tell
from commdet._inputs.job import Job, prepare
from commdet._origin import origin_of
from commdet._partition import by_slice
from commdet._result import Changes, Result, Significance, Split
from commdet._runtime.calls import BRIEF_SIZE
from commdet._runtime.device import device_of, device_span, is_on_device
from commdet._runtime.progress import reporting
from commdet._runtime.sessions import Session, borrow


class ObjectiveOptions(TypedDict, total=False):
    """The options that say what the graph is, and how a partition of it is scored."""

    directed: bool | None
    weight: Any
    source: Any
    target: Any
    destination: Any
    vertices: Any
    resolution: float
    objective: Literal["modularity", "cpm"]
    vertex_weights: Any
    bipartite: Any
    layers: Sequence[Any] | None
    layer_weights: Sequence[float] | None
    negative: Literal["symmetric", "asymmetric"] | None
    slices: Sequence[Any] | None
    time: Any
    window: Any
    coupling: float | None
    couple: Literal["next", "all"] | None


class Options(ObjectiveOptions, total=False):
    """None stands for an option's default, except that `weight=None` ignores weights."""

    seed: int
    backend: Literal["auto", "cpu", "cuda"]
    threads: int
    memory_limit: float | None
    time_limit: float | None
    effort: Literal["fast", "default", "best"] | None
    initial: Any
    levels: bool
    polish: bool
    communities: int | None
    min_size: int | None
    max_size: float | None
    fixed: Any
    previous: Any
    previous_graph: Any
    highest_id: int | None
    split_above: int | None
    consensus: int | None
    linkage: Literal["average", "weighted", "single", "complete"] | None
    cuts: int | None
    coarsen: int | None
    overlap: bool
    tuning: bool
    bound: bool | float | None
    significance: int | None
    check_symmetry: bool
    device: int | None
    stream: Any
    out: Any
    host_labels: bool
    progress: Callable[[str, float], object] | bool | None


OPTIONS = frozenset(Options.__annotations__)


def session_for(job: Job) -> Session:
    """A call runs on the device that its arrays came from, unless it says otherwise."""
    settings = job.settings
    device = next((graph._device for graph in job.graphs if graph._device is not None), None)
    if (out := settings.get("out")) is not None:
        if not is_on_device(out):
            raise TypeError("`out` must be an array in device memory")
        device = device_of(out) if device is None else device
    if device is not None:
        if settings.get("device") is None:
            settings["device"] = device
        if settings.get("backend") in (None, "auto"):
            settings["backend"] = "cuda"
    return borrow(settings)


def _is_brief(job: Job) -> bool:
    """Whether the call is a few passes over a small graph."""
    settings, (graph, *layers) = job.settings, job.graphs
    searches = settings["method"] != "leiden" or settings.get("effort") == "best" or settings.get("consensus")
    assesses = settings.get("bound") or settings.get("significance")
    if searches or assesses or layers or on_device(graph):
        return False
    raw = raw_on_host(graph)
    return raw.first.size + raw.second.size <= BRIEF_SIZE


def run(job: Job, recombine: Callable[[Any], Any] | None = None) -> Result:
    settings, graph, brief = job.settings, job.graphs[0], _is_brief(job)
    with session_for(job) as session, reporting(settings.get("progress"), settings.get("effort")) as progress:
        out = settings.get("out")
        if out is not None:
            out = device_span(out, "the labels in `out`", ("int32",), session, written=True)

        def work(raw: Any, given: Any) -> dict[str, Any]:
            given["device_labels"] = out
            return session.run(
                lambda stop: _core.cluster(session.native, raw, given, stop, progress, recombine), brief=brief
            )

        found = job.call(work, lambda each: raw_for(each, session))
    tell(found["notes"])
    found["notes"][:0] = graph._notes
    if "splits" in found:
        found["splits"] = [Split(*split) for split in found["splits"]]
    if "significance" in found:
        found["significance"] = Significance(*found["significance"])
    if "changes" in found:
        found["changes"] = Changes(*found["changes"])
    origin = origin_of(graph, settings, len(job.graphs) - 1)
    return by_slice(
        Result(vertices=graph.vertices, community_names=job.community_names, _origin=origin, **found)
    )


def cluster(graph: Any, method: str = "leiden", **options: Unpack[Options]) -> Result:
    """Finds the communities of a graph.

    `graph` is a sparse or dense adjacency matrix; an array, list or data frame of edges; a NetworkX, igraph,
    rustworkx or NetworKit graph; a path; a `Csr` or `Edges` of host or device arrays; or a loaded `Graph`.
    The same graph, options and seed give the same labels on any number of threads and on either backend,
    unless a time limit ends the search; `spectral` may differ between the backends.

    An option that the method cannot honour is a ValueError. A time limit that ends before there is any
    partition is a TimeoutError. `Result` has what an option adds, such as `levels` and `confidence`.

    Options that say where and how the call runs:
        backend: "auto", "cpu" or "cuda".
        threads: all by default.
        memory_limit: in bytes. Going over it is a MemoryError.
        progress: True draws a bar on standard error. A function is called with a stage's name and the
            fraction of that stage that is done, perhaps on another thread.
        device: the GPU's index; by default that of the arrays, or 0.
        stream: all device work goes on it; by default on the library's own. It is done when the call returns.
        out: an int32 device array that receives the labels too.

    Options that take data. All but the first two are for leiden:
        directed, weight, source, target, destination, vertices: see `load`.
        initial: labels from which leiden or adclust starts, in any form that `modularity` takes.
        vertex_weights: what each vertex counts for under cpm and `max_size`: by position, by name, or as the
            name of a NetworkX or igraph attribute.
        fixed: a mapping of some vertices to the labels that they keep.
        previous: an earlier result, or its labels or levels, to update. Keeps its ids, and fills `changes`
            and `changed`.
        previous_graph: its graph. A community that the change did not reach then stays as it was. By default
            that of a result which was made with the same options; False searches the whole graph.
        bipartite: each vertex's side, or an attribute's name. True takes the sides from a matrix's rows and
            columns, from sources and targets, or from NetworkX's or igraph's attribute.
        layers, layer_weights: further graphs, matched by vertex name, and a weight for the graph and for each
            layer. The objective is the weighted sum of theirs.
        slices: the same graph at later times, in order, matched by vertex name. `labels` then has a row for
            each slice, and `flexibility` is filled.
        time, window: in place of that, the column of numbers or dates in a table or a file, and the width
            of a slice: a number, a time delta, or such as "15min", "1d" or "3mo".
    """
    return run(prepare(graph, method, options, OPTIONS))


cluster.__doc__ = "".join(
    [
        cluster.__doc__ or "",
        "\n    Options of the search:\n",
        *(f"        {name}: {summary}.\n" for name, (summary, *_) in _core.options.items() if summary),
        "\n    Methods:\n",
        *(f"        {name}: {summary}.\n" for name, summary in _core.methods.items()),
    ]
)
