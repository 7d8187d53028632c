"""Compares two partitions."""

import os
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from commdet import _core
from commdet._arrays import Labels, as_array, as_labels, is_a, is_missing
from commdet._graph import Names, as_list, tell
from commdet._inputs.labels import named, opened_labels
from commdet._inputs.libraries import vertex_attribute
from commdet._inputs.names import positions
from commdet._inputs.vertex_tables import is_frame, read_labels
from commdet._partition import Partition


class _Scores(NamedTuple):
    nmi: float
    rand: float
    adjusted_rand: float


class Agreement(_Scores):
    """A tuple of three scores, each 1 for equal partitions, with further attributes.

    NMI is normalised by the arithmetic mean of the entropies.
    """

    ami: float = float("nan")
    """The adjusted mutual information: the NMI with what chance would give taken as 0."""
    vi: float = float("nan")
    """The variation of information, in nats; 0 for equal partitions."""
    vertices: int = 0
    """How many were compared."""

    def __repr__(self) -> str:
        return f"{super().__repr__()[:-1]}, ami={self.ami!r}, vi={self.vi!r}, vertices={self.vertices})"


def _is_listed(labels: Any) -> bool:
    return isinstance(labels, str | os.PathLike) or is_frame(labels)


def _names_and_values(
    labels: Any, vertices: Names, what: str, attribute: str | None = None
) -> tuple[Names | None, Any]:
    """`vertices` are those of the other side, if they are known."""
    if attribute is not None and not _is_listed(labels):
        labels = vertex_attribute(labels, attribute)
    if is_a(labels, "pandas", "Series"):
        return list(labels.index), labels.to_numpy()
    return named(vertices, opened_labels(vertices, labels, what, attribute), what, partial=True)


def _are_missing(values: Any) -> Any:
    return (
        np.fromiter(map(is_missing, values), bool, len(values))
        if values.dtype == object
        else values != values
    )


def _on_common_vertices(names: Names, values: Any, true_names: Names, true_values: Any) -> tuple[Any, Any]:
    if any(len(set(as_list(each))) != len(each) for each in (names, true_names)):
        raise ValueError("the labels and the true labels must name each vertex once")
    values, true_values, where = as_array(values), as_array(true_values), positions(names, true_names)
    if (len(values), len(true_values)) != (len(names), len(true_names)):
        raise ValueError("the labels are not in host memory")
    # A missing label is that of a vertex which this side lacks.
    common = np.flatnonzero(where >= 0)
    common = common[~(_are_missing(values[common]) | _are_missing(true_values[where[common]]))]
    if not common.size and len(names) + len(true_names):
        raise ValueError("the labels and the true labels must name some of the same vertices")
    if len(common) != len(names) or len(common) != len(true_names):
        sizes = f"the partitions have {len(names)} and {len(true_names)} vertices"
        tell([f"{sizes}, and were compared on the {len(common)} that both have"])
    return values[common], true_values[where[common]]


def compare(labels: Any, truth: Any, *, attribute: str | None = None) -> Agreement:
    """How far two partitions agree: both in one order of the vertices, or both by their names.

    By name, each is a result, a mapping, a Series, a list of groups, a frame or a path, and they are compared
    on the vertices that both have. `attribute` names the truth's column, or its attribute in a graph file or
    in a NetworkX or igraph graph.
    """
    if _is_listed(labels) and not _is_listed(truth):
        true_names, true_values = _names_and_values(truth, [], "the true labels", attribute)
        names, values = _names_and_values(labels, [] if true_names is None else true_names, "the labels")
    else:
        names, values = _names_and_values(labels, [], "the labels")
        true_names, true_values = _names_and_values(
            truth, [] if names is None else names, "the true labels", attribute
        )

    if names is not None and true_names is not None:
        values, true_values = _on_common_vertices(names, values, true_names, true_values)
    elif isinstance(labels, Mapping) or isinstance(truth, Mapping):
        raise TypeError("labels by name can be compared only with labels by name")
    elif names is not None and not isinstance(labels, Partition) and not is_a(labels, "pandas", "Series"):
        values, true_values = _on_common_vertices(names, values, range(len(true_values)), true_values)
    elif true_names is not None and not isinstance(truth, Partition) and not is_a(truth, "pandas", "Series"):
        values, true_values = _on_common_vertices(range(len(values)), values, true_names, true_values)
    nmi, rand, adjusted_rand, *more = _core.compare(
        as_labels(values, "the labels"), as_labels(true_values, "the true labels")
    )
    agreement = Agreement(nmi, rand, adjusted_rand)
    vars(agreement).update(zip(("ami", "vi", "vertices"), more, strict=True))
    return agreement


def best_match_f1(found: Any, truth: Any) -> float:
    """How far two sets of communities agree, from 0 to 1. They may overlap.

    Each is a result, a list of groups of vertex names, a frame, or the path of a partition. Every community
    gets the F1 score of its best match on the other side, and the two sides' means are averaged.
    """
    numbers: dict[Any, int] = {}

    def numbered(group: Any) -> Labels:
        if isinstance(group, str | bytes) or not isinstance(group, Iterable):
            raise TypeError(f"a community must be a collection of vertices, not {group!r}")
        return np.array([numbers.setdefault(name, len(numbers)) for name in group], np.int32)

    def groups_in(side: Any) -> list[Labels]:
        if _is_listed(side):
            names, values, *_ = read_labels(side, list(numbers), None, "the communities", overlapping=True)
            groups: dict[Any, list[Any]] = {}
            for name, label in zip(
                range(len(values)) if names is None else names, values.tolist(), strict=True
            ):
                groups.setdefault(label, []).append(name)
            side = list(groups.values())
        if isinstance(side, Mapping):
            raise TypeError("the communities must be a result or a list of groups, not a mapping")
        return [numbered(group) for group in (side.groups() if isinstance(side, Partition) else side)]

    # The score is symmetric, and a table's column of vertices is found by the other side's names.
    first, second = (truth, found) if _is_listed(found) else (found, truth)
    return _core.best_match_f1(groups_in(first), groups_in(second))
