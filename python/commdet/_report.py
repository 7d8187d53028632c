"""The report of `commdet-gpu`, and its picture, for a result."""

import os
from typing import Literal

from commdet import _core
from commdet._arrays import RawGraph, Span
from commdet._graph import Graph, describe_reading, raw_on_host
from commdet._inputs.reading import encoded_path, text_of
from commdet._origin import Origin as Origin  # where stored results look for it
from commdet._partition import Partition, host_labels
from commdet._runtime.calls import interruptibly

_NO_GRAPH = RawGraph(Span(), Span(), Span(), directed=False, on_device=False)


def require_report() -> None:
    if not _core.has_report:
        raise RuntimeError(
            "this build has no report; install fmt's headers (Debian: libfmt-dev) and reinstall commdet"
        )


def draw(
    result: Partition,
    origin: Origin,
    graph: Graph,
    title: str | None,
    form: Literal["page", "picture", "figure"],
) -> str:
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
    return interruptibly(lambda stop: _core.draw_result(raw, settings, result, texts, form, stop))


def write(path: str | os.PathLike[str], page: str, *, figure: bool = False) -> None:
    """As the tool does: an existing file is replaced only once the new one is whole."""
    _core.write_page(encoded_path(path), page, figure)
