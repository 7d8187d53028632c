"""Translates the arguments that scanpy and scikit-learn have in common."""

from numbers import Integral
from typing import Any

import numpy as np

from commdet import _core
from commdet._graph import Graph
from commdet._inputs.load import load


def seed_of(random_state: Any) -> int:
    """An integer is the seed itself. A generator is drawn from, and None gives a new seed each time."""
    if isinstance(random_state, Integral):
        return int(random_state)
    if isinstance(random_state, np.random.RandomState):
        return int(random_state.randint(2**31))
    return int(np.random.default_rng(random_state).integers(2**31))


def threads_of(n_jobs: int | None) -> int:
    """0, which stands for all threads, for None and -1. As in joblib, -2 is all but one, and so on."""
    if n_jobs is None or n_jobs == -1:
        return 0
    if not isinstance(n_jobs, Integral) or n_jobs == 0:
        raise ValueError(f"n_jobs must be an integer other than 0, or None for all threads, not {n_jobs!r}")
    return int(n_jobs) if n_jobs > 0 else max(_core.default_threads() + 1 + int(n_jobs), 1)


def from_adjacency(matrix: Any, directed: bool | None) -> Graph:
    """A sparse matrix that is not symmetric is directed, or if `directed` is False added to its transpose."""
    # On a symmetric matrix, the two kinds of modularity are one.
    if (matrix != matrix.T).nnz == 0:
        return load(matrix)
    if directed is None or directed:
        return load(matrix, directed=True)
    return load(matrix + matrix.T)
