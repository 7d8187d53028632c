"""What every partition of named vertices offers."""

from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import numpy as np

from commdet._arrays import Labels
from commdet._frames import Columns, arrow_stream, frame_of
from commdet._graph import Names, as_list
from commdet._slices import Slices

P = TypeVar("P", bound="Partition")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Partition:
    labels: Labels
    """Each vertex's community: 0..communities-1, largest first. Under `fixed` and `previous`, the ids are
    those that were asked for, and may have gaps. With slices it has a row for each, and -1 where a vertex is
    absent."""
    vertices: Names
    """The input's own names, in the order of `labels`."""
    communities: int
    modularity: float
    quality: float
    """The value of the objective that was maximised."""
    resolution: float = 1
    community_names: dict[int, Any] = field(default_factory=dict)
    """For each id that stands for a label of `fixed` or `previous` other than an integer, that label."""
    slices: list[Any] | None = None
    """For each row of `labels`, when it starts under `time`, and else its number. The methods below then name
    a vertex by the pair of its name and its slice's number."""

    def groups(self) -> list[set[Any]]:
        """The names in each community by rising id, as NetworkX gives them."""
        return groups_of(*flattened(self))

    def as_dict(self) -> dict[Any, Any]:
        """Each vertex's community, by its name. A community that has a name goes by that."""
        labels, names = flattened(self)
        return dict(zip(as_list(names), as_list(by_name(self, labels)), strict=True))

    def to_pandas(self) -> Any:
        """The columns `vertex`, `slice` if there are any, and `community`, as `commdet-gpu` writes them."""
        return frame_of(self._rows(), "pandas")

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        """The same rows for Polars, DuckDB and other readers of Arrow's streams. Needs PyArrow or Polars."""
        return arrow_stream(self._rows(), requested_schema)

    def _rows(self) -> Columns:
        labels, names = flattened(self)
        column = as_column(self.vertices)
        if not isinstance(names, Slices):
            return {"vertex": column, "community": by_name(self, labels)}
        listed = (
            [column[v] for v in names.identity.tolist()]
            if isinstance(column, list)
            else column[names.identity]
        )
        return {"vertex": listed, "slice": names.slice_of, "community": labels}


def flattened(partition: Partition) -> tuple[Labels, Names]:
    """One label for each name, even with slices."""
    if partition.slices is None:
        return host_labels(partition), partition.vertices
    slice_of, identity = (each.astype(np.int32) for each in np.nonzero(partition.labels >= 0))
    slices = Slices(partition.vertices, identity, slice_of, partition.slices)
    return slices.gathered(partition.labels), slices


def by_slice(partition: P) -> P:
    """The reverse: if the vertices are those of slices, what is given for each gets a row for each slice."""
    if not isinstance(slices := partition.vertices, Slices):
        return partition
    fields: dict[str, Any] = {"labels": slices.spread(partition.labels, -1), "slices": slices.names}
    if (confidence := getattr(partition, "confidence", None)) is not None:
        fields["confidence"] = slices.spread(confidence, np.nan)
    return replace(partition, vertices=slices.vertices, **fields)


def as_column(names: Names) -> Any:
    if isinstance(names, range):
        return np.arange(names.start, names.stop, names.step)
    return names if isinstance(names, np.ndarray) else list(names)


def by_name(partition: Partition, ids: Labels) -> Any:
    """The ids themselves, unless some communities have names."""
    names = partition.community_names
    return [names.get(each, each) for each in ids.tolist()] if names else ids


def host_labels(partition: Partition) -> Labels:
    if len(partition.labels) != len(partition.vertices):
        raise ValueError("with host_labels=False, the labels are only in `out`")
    return partition.labels


def groups_of(labels: Labels, names: Names) -> list[set[Any]]:
    groups: dict[int, set[Any]] = {label: set() for label in np.unique(labels).tolist()}
    for name, label in zip(as_list(names), labels.tolist(), strict=True):
        groups[label].add(name)
    return list(groups.values())
