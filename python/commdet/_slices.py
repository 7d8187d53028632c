"""The vertices of a graph whose slices lie side by side."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from commdet._arrays import Labels


@dataclass(frozen=True, eq=False)
class Slices(Sequence[tuple[Any, int]]):
    """As a sequence, the name of each such vertex: the pair of the input's name and the slice's number."""

    vertices: Sequence[Any] | NDArray[Any]
    """The input's own names."""
    identity: Labels
    slice_of: Labels
    names: list[Any]
    """For each slice, when it starts, or else its number."""

    def __len__(self) -> int:
        return len(self.identity)

    def __getitem__(self, position: Any) -> Any:
        name = self.vertices[self.identity[position]]
        return name.item() if isinstance(name, np.generic) else name, int(self.slice_of[position])

    def __iter__(self) -> Iterator[tuple[Any, int]]:
        names = self.vertices.tolist() if isinstance(self.vertices, np.ndarray) else self.vertices
        return zip(map(names.__getitem__, self.identity.tolist()), self.slice_of.tolist(), strict=True)

    def spread(self, values: NDArray[Any], absent: float) -> NDArray[Any]:
        """A row for each slice, and a column for each of `vertices`."""
        rows = np.full((len(self.names), len(self.vertices)), absent, values.dtype)
        rows[self.slice_of, self.identity] = values
        return rows

    def gathered(self, rows: NDArray[Any]) -> NDArray[Any]:
        """The reverse."""
        values: NDArray[Any] = rows[self.slice_of, self.identity]
        return values
