"""The report of `commdet-gpu`, and its picture, for a result."""

import os
from dataclasses import replace
from typing import Literal

from commdet import _core
from commdet._arrays import RawGraph, Span, host_span
from commdet._graph import Graph, describe_reading, raw_on_host
from commdet._inputs.reading import encoded_path, text_of
from commdet._origin import Origin as Origin  # where stored results look for it
from commdet._partition import Partition, flattened
from commdet._runtime.calls import interruptibly
from commdet._slices import Slices

_NO_GRAPH = RawGraph(Span(), Span(), Span(), directed=False, on_device=False)


def require_report() -> None:
    if not _core.has_report:
        raise RuntimeError(
            "this build has no report; install fmt's headers (Debian: libfmt-dev) and reinstall commdet"
        )


def draw(
    result: Partition,
    origin: Origin,
    graph: Graph | None,
    title: str | None,
    form: Literal["page", "picture", "figure"],
) -> str:
    require_report()
    labels, names = flattened(result)
    settings = {**origin.settings, "layers": [_NO_GRAPH] * origin.layers}
    if isinstance(names, Slices):
        settings |= {"identity": host_span(names.identity), "slice_of": host_span(names.slice_of)}
    texts = (
        text_of((graph or Graph)._title if title is None else title),
        text_of(origin.reading or ("" if graph is None else describe_reading(graph))),
        lambda vertex: text_of(result.vertices[vertex]),
        lambda community: text_of(result.community_names.get(community, community)),
        list(map(text_of, result.slices or ())),
    )
    raw, flat = _NO_GRAPH if graph is None else raw_on_host(graph), replace(result, labels=labels)
    return interruptibly(lambda stop: _core.draw_result(raw, settings, flat, texts, form, stop))


def write(path: str | os.PathLike[str], page: str, *, figure: bool = False) -> None:
    """As the tool does: an existing file is replaced only once the new one is whole."""
    _core.write_page(encoded_path(path), page, figure)
