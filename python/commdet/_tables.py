"""The tables of a result, as columns."""

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from commdet import _core
from commdet._frames import Columns
from commdet._graph import Graph, as_list, on_device, raw_for, rows_of
from commdet._partition import by_name, host_labels
from commdet._runtime.sessions import borrow

if TYPE_CHECKING:
    from commdet._result import Result


class Tables(NamedTuple):
    communities: dict[str, NDArray[Any]]
    vertices: dict[str, NDArray[Any]]
    graph: Graph


def tabulate(result: "Result", graph: Graph) -> Tables:
    """Runs where the graph is."""
    host_labels(result)
    made = result._origin.settings
    where = {"backend": "cuda", "device": graph._device} if on_device(graph) else {"backend": "cpu"}
    settings = {"objective": made.get("objective"), "negative": made.get("negative"), "check_symmetry": False}
    with borrow({"threads": made.get("threads"), **where}) as session:
        raw = raw_for(graph, session)
        communities, vertices, rows = session.run(
            lambda stop: _core.tabulate(session.native, raw, settings, result, stop)
        )
    top = communities["level"] == communities["level"].max(initial=0)
    modularity = communities["modularity"][top].sum()
    if not result._origin.layers and abs(modularity - result.modularity) > 1e-5 * max(result.resolution, 1):
        raise ValueError(
            f"on this graph the labels have the modularity {modularity:.6g}, not {result.modularity:.6g}: "
            "it has changed, or was loaded in another way; commdet.score describes labels on any graph"
        )
    return Tables(
        communities,
        vertices,
        Graph(rows_of(*rows), by_name(result, communities["community"][top]), graph.directed),
    )


def community_columns(result: "Result", found: dict[str, NDArray[Any]]) -> Columns:
    depth = found["level"].max(initial=0) - found["level"]

    def ids(column: NDArray[Any], of_top: NDArray[np.bool_], optional: bool) -> Any:
        if not result.community_names:
            return np.ma.masked_less(column, 0) if optional else column
        cells = zip(column.tolist(), by_name(result, column), of_top.tolist(), strict=True)
        return [None if number < 0 else name if top else number for number, name, top in cells]

    names = as_list(result.vertices)
    columns: Columns = {
        **found,
        "community": ids(found["community"], depth == 0, optional=False),
        "nearest": ids(found["nearest"], depth == 0, optional=True),
        "central": [[names[v] for v in row if v >= 0] for row in found["central"].tolist()],
    }
    level, parent, stability, changed = map(columns.pop, ("level", "parent", "stability", "changed"))
    if result.levels is not None:
        columns |= {"level": level, "parent": ids(parent, depth == 1, optional=True), "depth": depth}
    if result.stability is not None:
        columns["stability"] = stability
    if result.changed is not None:
        columns["changed"] = changed.astype(bool)
    return columns
