"""What a result remembers of the call that made it."""

import weakref
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from commdet import _core
from commdet._graph import Graph, derived, on_device

# The settings that the report tells of, and that later calls on the result take over.
_KEPT = frozenset(name for name, (summary, *_) in _core.options.items() if summary) | {"threads", "device"}


class Origin(NamedTuple):
    graph: Graph | None
    """None if it was on a device, whose memory is too scarce to hold on to, or if the result was pickled."""
    settings: dict[str, Any]
    layers: int
    reading: str
    """How a file or a table was read; else empty."""
    device_graph: Callable[[], Graph | None] | None = None
    """Gives a graph on a device for as long as the caller keeps its arrays."""

    def __reduce__(self) -> tuple[Any, ...]:
        return Origin, (None, self.settings, self.layers, self.reading)


def _weakly(graph: Graph) -> Callable[[], Graph | None] | None:
    arrays = {
        key: array for key, array in vars(graph._arrays).items() if array is not None and key != "vertices"
    }
    try:
        references = {key: weakref.ref(array) for key, array in arrays.items()}
    except TypeError:
        return None
    nothing: dict[str, Any] = dict.fromkeys(arrays)
    hollow = derived(graph, arrays=replace(graph._arrays, **nothing))

    def restored() -> Graph | None:
        found: dict[str, Any] = {key: reference() for key, reference in references.items()}
        gone = any(array is None for array in found.values())
        return None if gone else derived(hollow, arrays=replace(hollow._arrays, **found))

    return restored


def origin_of(graph: Graph | None, settings: Mapping[str, Any], layers: int) -> Origin:
    kept = {key: value for key, value in settings.items() if key in _KEPT}
    if graph is not None and on_device(graph):
        return Origin(None, kept, layers, "", _weakly(graph))
    return Origin(graph, kept, layers, "" if graph is None else graph._reading)
