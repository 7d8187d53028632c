"""The scikit-learn estimator."""

from typing import Any, Literal, Self

import numpy as np

from commdet._adapters.conventions import from_adjacency, seed_of, threads_of
from commdet._cluster import cluster

try:
    from scipy import sparse
    from sklearn.base import BaseEstimator, ClusterMixin
    from sklearn.utils import check_random_state
    from sklearn.utils.validation import check_non_negative, validate_data
except ImportError as error:
    raise ImportError("commdet.Leiden needs scikit-learn 1.6 or later: pip install scikit-learn") from error


class Leiden(ClusterMixin, BaseEstimator):  # type: ignore[misc]
    """Clusters a precomputed graph with the method `leiden` of `commdet.cluster`.

    Parameters:
        resolution: higher values give smaller communities.
        random_state: the seed, a RandomState to draw it from, or None to draw it from NumPy's global one.
        directed: by default a matrix that is not symmetric is directed. False adds it to its transpose.
        n_jobs: threads; all for None and -1, all but one for -2. The labels do not depend on it.
        objective, effort, backend: as for `commdet.cluster`.

    Attributes after `fit`:
        labels_: each row's community, from 0, largest first.
        n_clusters_: the number of communities.
        modularity_: as `commdet.Result.modularity`.
    """

    def __init__(
        self,
        resolution: float = 1.0,
        *,
        random_state: int | np.random.RandomState | None = 0,
        directed: bool | None = None,
        n_jobs: int | None = None,
        objective: Literal["modularity", "cpm"] = "modularity",
        effort: Literal["fast", "default", "best"] = "default",
        backend: Literal["auto", "cpu", "cuda"] = "auto",
    ) -> None:
        self.resolution = resolution
        self.random_state = random_state
        self.directed = directed
        self.n_jobs = n_jobs
        self.objective = objective
        self.effort = effort
        self.backend = backend

    def fit(self, X: Any, y: object = None) -> Self:
        """`X` is a square matrix, sparse or dense, of edge weights: similarities, not distances.

        `y` is unused, as in every clusterer.
        """
        matrix = validate_data(self, X, accept_sparse="csr", dtype=[np.float64, np.float32])
        check_non_negative(matrix, "commdet.Leiden")
        if matrix.shape[0] != matrix.shape[1]:
            raise ValueError(
                f"X must be a square adjacency matrix, not {matrix.shape}; "
                "sklearn.neighbors.kneighbors_graph makes one from features"
            )
        result = cluster(
            from_adjacency(sparse.csr_array(matrix), self.directed),
            resolution=self.resolution,
            seed=seed_of(check_random_state(None) if self.random_state is None else self.random_state),
            threads=threads_of(self.n_jobs),
            objective=self.objective,
            effort=self.effort,
            backend=self.backend,
        )
        self.labels_ = result.labels
        self.n_clusters_ = result.communities
        self.modularity_ = result.modularity
        return self

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.pairwise = True
        tags.input_tags.positive_only = True
        tags.input_tags.sparse = True
        return tags
