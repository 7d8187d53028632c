"""Finds the graph of cells in an AnnData object, and stores what a result has besides its labels."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from commdet._adapters.conventions import from_adjacency
from commdet._arrays import is_a
from commdet._graph import Graph, derived
from commdet._result import Result


def _graph_key(use: Any) -> str:
    if isinstance(use, str) and use.startswith("obsp."):
        return use.removeprefix("obsp.")
    if is_a(use, "anndata.acc", "GraphAcc") and use.dim == "obs":
        return str(use.k)
    raise TypeError(f"`use` must name a graph of cells, as 'obsp.key' or A.obsp['key'], not {use!r}")


def connectivities(
    adata: Any,
    use: Any = None,
    adjacency: Any = None,
    neighbors_key: str | None = None,
    obsp: str | None = None,
) -> Any:
    from scipy import sparse

    if sum(given is not None for given in (use, adjacency, neighbors_key, obsp)) > 1:
        raise ValueError("give only one of use, adjacency, neighbors_key and obsp")
    if use is not None:
        obsp = _graph_key(use)
    if adjacency is None:
        if neighbors_key is not None and neighbors_key not in adata.uns:
            raise ValueError(f"adata.uns has no {neighbors_key!r}")
        neighbours = adata.uns.get(neighbors_key or "neighbors", {})
        key = obsp or neighbours.get("connectivities_key", "connectivities")
        if key not in adata.obsp:
            raise ValueError(f"adata.obsp has no {key!r}; run scanpy.pp.neighbors first")
        adjacency = adata.obsp[key]
    if adjacency.shape != (adata.n_obs, adata.n_obs):
        raise ValueError(f"the adjacency matrix is {adjacency.shape}, for {adata.n_obs} cells")
    return sparse.csr_array(adjacency)


def graph_of_cells(adata: Any, directed: bool | None, weighted: bool) -> Graph:
    """The neighbours' graph, on the names of the cells if those are distinct."""
    matrix = connectivities(adata)
    graph = from_adjacency(matrix if weighted else (matrix != 0).astype(np.float32), directed)
    return derived(graph, vertices=list(adata.obs_names)) if adata.obs_names.is_unique else graph


def store_details(adata: Any, key: str, result: Result, cells: NDArray[np.intp]) -> None:
    """`cells` are the positions of the result's vertices. What an earlier call stored under this key goes."""
    import pandas as pd
    from scipy import sparse

    stored = adata.uns.get(key)
    details: dict[str, Any] = {}
    for place, name in (adata.obs, "confidence"), (adata.obsm, "levels"), (adata.obsm, "memberships"):
        if isinstance(stored, dict) and f"{name}_key" in stored and stored[f"{name}_key"] in place:
            del place[stored[f"{name}_key"]]

    def store(place: Any, name: str, value: Any) -> None:
        place[f"{key}_{name}"] = value
        details[f"{name}_key"] = f"{key}_{name}"

    def for_all(values: NDArray[Any], missing: float) -> NDArray[Any]:
        column = np.full(adata.n_obs, missing, values.dtype)
        column[cells] = values
        return column

    if result.confidence is not None:
        store(adata.obs, "confidence", for_all(result.confidence, np.nan))
    if result.levels is not None:
        columns = {}
        for level, labels in enumerate(result.levels):
            ids, codes = np.unique(labels, return_inverse=True)
            names = result.community_names if level + 1 == len(result.levels) else {}
            categories = [str(names.get(each, each)) for each in ids.tolist()]
            columns[f"level{level}"] = pd.Categorical.from_codes(for_all(codes, -1), categories)
        store(adata.obsm, "levels", pd.DataFrame(columns, adata.obs_names))
    if result.overlapping:
        starts = np.cumsum([0, *map(len, result.overlapping)])
        entries = np.ones(starts[-1], bool), cells[np.concatenate(result.overlapping)], starts
        store(adata.obsm, "memberships", sparse.csc_matrix(entries, (adata.n_obs, len(starts) - 1)).tocsr())
    if result.bound is not None:
        details["bound"] = result.bound
    if result.significance is not None:
        details["significance"] = dict(vars(result.significance))
    adata.uns[key] = details
