"""Puts what a caller gives for each vertex, by position or by name, into the order of a graph's vertices."""

import os
from collections.abc import Iterable, Mapping
from itertools import count
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from commdet._arrays import (
    Labels,
    as_array,
    as_labels,
    is_a,
    is_missing,
    objects,
    require_vector,
    whole_numbers,
)
from commdet._graph import Names, as_list, quoted
from commdet._inputs.names import positions
from commdet._inputs.vertex_tables import Listed, is_frame, read_labels
from commdet._partition import Partition, flattened

_MOST_ID = 2**31 - 1
_GROUP = set, frozenset, list, tuple, range, np.ndarray


def opened_labels(vertices: Names, given: Any, what: str, attribute: str | None = None) -> Any:
    """Reads a path or a frame, and leaves anything else as it is."""
    listed = isinstance(given, str | os.PathLike) or is_frame(given)
    return read_labels(given, vertices, attribute, what) if listed else given


def named(vertices: Names, given: Any, what: str, partial: bool) -> tuple[Names | None, Any]:
    """The names, unless the values go by position, and the values."""
    if isinstance(given, Listed):
        return given.names, given.values
    if isinstance(given, Partition):
        return (given.vertices, given.labels) if given.slices is None else flattened(given)[::-1]
    if isinstance(given, Mapping):
        return list(given), objects(given.values())
    if is_a(given, "igraph", "Clustering"):
        graph = getattr(given, "graph", None)
        names = graph.vs["name"] if graph is not None and graph.is_named() else None
        known = names and len(set(names)) == len(names) and (positions(names, vertices) >= 0).any()
        return names if known else None, given.membership
    if is_a(given, "networkit", "Partition"):
        # It goes by the graph's own numbers, which have a gap where a vertex was removed.
        labels_by_number = given.getVector()
        present = [v for v in range(len(labels_by_number)) if given.contains(v)]
        by_position = len(present) == len(labels_by_number) == len(vertices)
        return None if by_position else present, [labels_by_number[v] for v in present]
    if is_a(given, "pandas", "Series"):
        found = positions(list(given.index), vertices) >= 0
        # An index that pandas made up, or that names something else, says nothing of the vertices.
        by_name = found.all() or (partial and found.any() and not is_a(given.index, "pandas", "RangeIndex"))
        if not by_name and len(given) == len(vertices):
            return None, given.to_numpy()
        if not given.index.is_unique:
            raise ValueError(
                f"{what} name the vertex {quoted(given.index[given.index.duplicated()], 0)} twice"
            )
        return list(given.index), given.to_numpy()
    if isinstance(given, Iterable) and not isinstance(given, str) and not hasattr(given, "__array__"):
        given = list(given)
        if given and all(isinstance(group, _GROUP) for group in given):
            labels: dict[Any, int] = {}
            for label, group in enumerate(given):
                for name in as_list(group):
                    if labels.setdefault(name, label) != label:
                        raise ValueError(f"{what} put the vertex {name!r} in two groups")
            return list(labels), list(labels.values())
    return None, given


def _placed(
    vertices: Names, given: Any, what: str, partial: bool = False
) -> tuple[Names | None, NDArray[np.intp], NDArray[Any]]:
    """The names if there are any, the position of each value's vertex or -1, and the values."""
    names, values = named(vertices, given, what, partial)
    values = require_vector(as_array(values), what)
    if names is not None:
        if len(values) != len(names):
            raise ValueError(f"{what} are not in host memory")
        return names, positions(names, vertices), values
    if len(values) != len(vertices):
        remedy = "; give them by name, as a mapping" * partial
        raise ValueError(f"{what} are {len(values)} for {len(vertices)} vertices{remedy}")
    return None, np.arange(len(values)), values


def values_for(vertices: Names, given: Any, what: str) -> NDArray[Any]:
    """One value for every vertex."""
    names, where, values = _placed(vertices, given, what)
    if names is None:
        return values
    order = np.full(len(vertices), -1)
    order[where[where >= 0]] = np.flatnonzero(where >= 0)
    if (order < 0).any():
        raise ValueError(f"{what} leave out the vertex {quoted(vertices, int(order.argmin()))}")
    return values.take(order)


def labels_for(vertices: Names, given: Any, what: str) -> Labels:
    """Only which vertices share a label is kept."""
    return as_labels(values_for(vertices, opened_labels(vertices, given, what), what), what)


def _whole(label: Any) -> int | None:
    """The id that a label asks for: 7 for 7, 7.0 and "7". A negative one stands for no label."""
    if is_missing(label):
        return -1
    if isinstance(label, str) and label.isascii() and label.isdigit() and str(int(label)) == label:
        label = int(label)
    whole = isinstance(label, Real) and abs(float(label)) <= _MOST_ID and float(label).is_integer()
    return int(label) if whole else None


def _as_ids(lists: list[NDArray[Any]], names: dict[int, Any]) -> list[Labels]:
    """Gives each label that is no id the lowest one that is free, and enters it in `names`."""
    plain = [each.dtype.kind in "iu" and (not each.size or each.max() <= _MOST_ID) for each in lists]
    others = [each.tolist() for each, is_plain in zip(lists, plain, strict=True) if not is_plain]
    ids: dict[Any, int | None] = {name: number for number, name in names.items()}
    for label in dict.fromkeys(label for each in others for label in each):
        ids.setdefault(label, _whole(label))
    if None in ids.values():
        taken = {*ids.values()}.union(
            *(np.unique(each).tolist() for each in lists if each.dtype.kind in "iu")
        )
        free = (number for number in count() if number not in taken)
        ids = {label: next(free) if number is None else number for label, number in ids.items()}
    for label, number in ids.items():
        if number is not None and number >= 0 and label != number:
            names.setdefault(number, label)
    listed = iter(others)
    return [
        np.maximum(each.astype(np.int64), -1).astype(np.int32)
        if is_plain
        else np.fromiter(map(ids.__getitem__, next(listed)), np.int32, len(each))
        for each, is_plain in zip(lists, plain, strict=True)
    ]


def ids_for(vertices: Names, given: Any, what: str) -> tuple[Labels, dict[int, Any]]:
    """Each vertex's id, which is its label if that can be one, and the labels that other ids stand for."""
    values = values_for(vertices, opened_labels(vertices, given, what), what)
    dense = as_labels(values, what)
    _, first, inverse = np.unique(dense, return_index=True, return_inverse=True)
    names: dict[int, Any] = dict(given.community_names) if isinstance(given, Partition) else {}
    (ids,) = _as_ids([values[first]], names)
    for place in np.flatnonzero(ids < 0).tolist():
        ids[place] = max(ids.max(), -1) + 1
        names[int(ids[place])] = values[first].tolist()[place]
    return ids[inverse], names


def _finer_levels(previous: Any) -> list[Labels] | None:
    levels: Any = getattr(previous, "finer_levels", None)
    if isinstance(previous, Partition) and (own := getattr(previous, "levels", None)):
        levels = own[:-1]
    if levels is None:
        return None
    # AnnData has its ids as text.
    numbers = [
        np.array(list(map(_whole, each)), float) if each.dtype.kind in "OU" else each for each in levels
    ]
    return [whole_numbers(level, "the previous levels") for level in numbers]


def kept_labels(
    vertices: Names, fixed: Any, previous: Any
) -> tuple[dict[str, Labels], dict[int, Any], list[Labels]]:
    """The library's options `fixed`, `previous` and `departed`, the labels that their ids stand for, and the
    option `previous_levels`."""
    given = {"previous": previous, "fixed": opened_labels(vertices, fixed, "the fixed labels")}
    placed = {
        key: _placed(vertices, labels, f"the {key} labels", partial=True)
        for key, labels in given.items()
        if labels is not None
    }
    community_names: dict[int, Any] = {}
    for labels in given.values():
        if isinstance(labels, Partition) and labels.community_names:
            present = set(np.unique(labels.labels).tolist())
            community_names |= {key: name for key, name in labels.community_names.items() if key in present}
    all_ids = _as_ids([values for *_, values in placed.values()], community_names)

    options = {}
    for (key, (names, where, values)), ids in zip(placed.items(), all_ids, strict=True):
        if names is None:
            options[key] = ids
            continue
        gone = where < 0
        if gone.any() and (key == "fixed" or (gone.all() and len(vertices))):
            example = f"; its vertices have names such as {quoted(vertices, 0)}" if len(vertices) else ""
            unknown = quoted(names, int(gone.argmax()))
            raise ValueError(f"the {key} labels name {unknown}, which the graph does not have{example}")
        for at in np.flatnonzero(ids < 0).tolist():
            if not is_missing(values[at]):
                raise ValueError(
                    f"the {key} labels give the vertex {quoted(names, at)} the negative label "
                    f"{values[at]}; for no label, leave the vertex out or give it None"
                )
        options[key] = np.full(len(vertices), -1, np.int32)
        options[key][where[~gone]] = ids[~gone]
        if key == "previous":
            options["departed"] = ids[gone & (ids >= 0)]
    if (finer := _finer_levels(previous)) is None:
        return options, community_names, []
    where, ids = placed["previous"][1], all_ids[0]
    rows = np.full(len(vertices), -1)
    rows[where[(where >= 0) & (ids >= 0)]] = np.flatnonzero((where >= 0) & (ids >= 0))
    rows = np.append(rows, np.flatnonzero((where < 0) & (ids >= 0)))
    return options, community_names, [np.append(level, np.int32(-1))[rows] for level in (*finer, ids)]
