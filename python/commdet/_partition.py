"""What every partition of named vertices offers."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from commdet._arrays import Labels
from commdet._frames import Columns, arrow_stream, frame_of
from commdet._graph import Names, as_list


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Partition:
    labels: Labels
    """Each vertex's community: 0..communities-1, largest first. Under `fixed` and `previous`, the ids are
    those that were asked for, and may have gaps."""
    vertices: Names
    """The input's own names, in the order of `labels`."""
    communities: int
    modularity: float
    quality: float
    """The value of the objective that was maximised."""
    resolution: float = 1
    community_names: dict[int, Any] = field(default_factory=dict)
    """For each id that stands for a label of `fixed` or `previous` other than an integer, that label."""

    def groups(self) -> list[set[Any]]:
        """The names in each community by rising id, as NetworkX gives them."""
        return groups_of(host_labels(self), self.vertices)

    def as_dict(self) -> dict[Any, Any]:
        """Each vertex's community, by its name. A community that has a name goes by that."""
        return dict(zip(as_list(self.vertices), as_list(by_name(self, host_labels(self))), strict=True))

    def to_pandas(self) -> Any:
        """The columns `vertex` and `community`, as `commdet-gpu` writes them."""
        return frame_of(self._rows(), "pandas")

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        """The same rows for Polars, DuckDB and other readers of Arrow's streams. Needs PyArrow or Polars."""
        return arrow_stream(self._rows(), requested_schema)

    def _rows(self) -> Columns:
        return {"vertex": as_column(self.vertices), "community": by_name(self, host_labels(self))}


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
