"""The report of `commdet-gpu`, and its picture, for a result."""

import os
from collections.abc import Mapping
from typing import Any, NamedTuple

from commdet import _core
from commdet._arrays import RawGraph, Span
from commdet._graph import Graph, describe_reading, raw_on_host
from commdet._inputs.reading import encoded_path, text_of
from commdet._partition import Partition, host_labels
from commdet._runtime.calls import interruptibly

# The settings that the report tells of.
_SHOWN = frozenset(name for name, (summary, *_) in _core.options.items() if summary)
_NO_GRAPH = RawGraph(Span(), Span(), Span(), directed=False, on_device=False)


class Origin(NamedTuple):
    """What a result was made from."""

    graph: Graph | None
    """None if it was on a device, whose memory is too scarce to hold on to, or if the result was pickled."""
    settings: dict[str, Any]
    layers: int
    reading: str
    """How a file or a table was read; else empty."""

    def __reduce__(self) -> tuple[Any, ...]:
        return Origin, (None, self.settings, self.layers, self.reading)


def origin_of(graph: Graph | None, settings: Mapping[str, Any], layers: int) -> Origin:
    shown = {key: value for key, value in settings.items() if key in _SHOWN}
    return Origin(graph, shown, layers, "" if graph is None else graph._reading)


def require_report() -> None:
    if not _core.has_report:
        raise RuntimeError(
            "this build has no report; install fmt's headers (Debian: libfmt-dev) and reinstall commdet"
        )


def draw(result: Partition, origin: Origin, graph: Graph, title: str | None, *, whole_page: bool) -> str:
    require_report()
    host_labels(result)
    settings = {**origin.settings, "layers": [_NO_GRAPH] * origin.layers}
    texts = (
        text_of(graph._title if title is None else title),
        text_of(origin.reading or describe_reading(graph)),
        lambda vertex: text_of(result.vertices[vertex]),
        lambda community: text_of(result.community_names.get(community, community)),
    )
    raw = raw_on_host(graph)
    return interruptibly(lambda stop: _core.draw_result(raw, settings, result, texts, whole_page, stop))


def write(path: str | os.PathLike[str], page: str) -> None:
    """As the tool does: an existing file is replaced only once the new one is whole."""
    _core.write_page(encoded_path(path), page)
