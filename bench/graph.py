"""An undirected graph as arrays, and modularity computed independently of every contender."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from bench.process import BenchmarkError

Integers = NDArray[np.int64]
Reals = NDArray[np.float64]


@dataclass(frozen=True)
class Graph:
    """Each edge appears once. Vertices are positions in `names`, the file's ids in rising order."""

    name: str
    path: Path
    names: Integers
    sources: Integers
    targets: Integers
    weights: Reals | None

    @property
    def vertices(self) -> int:
        return len(self.names)

    @property
    def edges(self) -> int:
        return len(self.sources)

    @cached_property
    def weighted_degrees(self) -> Reals:
        leaving, entering = (
            np.bincount(ends, self.weights, self.vertices) for ends in (self.sources, self.targets)
        )
        return np.asarray(leaving + entering, dtype=np.float64)

    def modularity(self, labels: Integers) -> float:
        if labels.shape != (self.vertices,):
            raise BenchmarkError(f"{self.name}: {labels.size} labels for {self.vertices} vertices")
        communities = np.unique(labels, return_inverse=True)[1].astype(np.int32)
        volumes = np.bincount(communities, self.weighted_degrees)
        inside = communities[self.sources] == communities[self.targets]
        weight_inside = inside.sum() if self.weights is None else self.weights[inside].sum()
        total_volume = volumes.sum()
        return float(2 * weight_inside / total_volume - np.square(volumes / total_volume).sum())
