"""Clusters the cells of an AnnData object, in the manner of `scanpy.tl`."""

import os
from collections.abc import Mapping, Sequence
from typing import Any, Literal

import numpy as np
import pandas as pd
from natsort import natsorted

import commdet
from commdet._adapters.anndata import connectivities, graph_of_cells, store_details
from commdet._adapters.conventions import from_adjacency, seed_of, threads_of
from commdet._arrays import is_a
from commdet._graph import derived
from commdet._inputs.vertex_tables import is_frame
from commdet._runtime.device import is_on_device
from commdet._runtime.progress import reporting

__all__ = ["leiden"]

# The default of arguments for which None has a meaning.
_NOT_GIVEN: Any = ...
# What each of scanpy's flavors makes of `directed=None`.
_DIRECTED_BY_FLAVOR = {None: None, "igraph": False, "leidenalg": True, "networkit": False}
_OUR_NAMES = {
    "objective_function": "objective",
    "initial_membership": "initial",
    "max_comm_size": "max_size",
    "min_comm_size": "min_size",
}


def _column_key(out: Any) -> str:
    if isinstance(out, str) and out.startswith("obs."):
        return out.removeprefix("obs.")
    column = is_a(out, "anndata.acc", "AdRef") and is_a(out.acc, "anndata.acc", "MetaAcc")
    if column and out.acc.dim == "obs" and isinstance(out.idx, str):
        return out.idx
    raise TypeError(f"`out` must be True, False or a column, as 'obs.key' or A.obs['key'], not {out!r}")


def _destination(out: Any, key_added: str | None, restricted: bool) -> str | None:
    """The key in `obs` and `uns`, or None if the labels are to be returned."""
    if out is False:
        key = "leiden" if key_added is None else key_added
        return "leiden_R" if restricted and key == "leiden" else key
    if key_added is not None:
        raise TypeError("give only one of out and key_added")
    return None if out is True else _column_key(out)


def _chosen(adata: Any, column: str, categories: Sequence[str]) -> Any:
    for category in categories:
        if not (adata.obs[column] == category).any():
            raise ValueError(f"adata.obs[{column!r}] has no category {category!r}")
    return adata.obs[column].isin(categories).to_numpy()


def _iterate(graph: commdet.Graph, iterations: int, **options: Any) -> commdet.Result:
    """An update that knows the previous graph is made only once, since a second would move what it kept."""
    if options.get("previous_graph") is not None and options["previous_graph"] is not False:
        iterations = 1
    with reporting(options.get("progress"), options.get("effort")) as progress:
        options["progress"] = progress  # one bar for all the runs
        result = commdet.cluster(graph, **options)
        start = "initial" if options.get("previous") is None else "previous"
        while (iterations := iterations - 1) != 0:
            before, result = (
                result,
                commdet.cluster(graph, **{**options, start: result, "previous_graph": False}),
            )
            if result.quality <= before.quality:
                return before
        return result


def _translate(options: dict[str, Any]) -> None:
    """Renames the keywords that scanpy hands on to igraph and leidenalg."""
    if isinstance(objective := options.get("objective_function"), str):
        options["objective_function"] = objective.lower()
    for limit in "max_comm_size", "min_comm_size":
        if options.get(limit) == 0:  # no limit
            del options[limit]
    for theirs, ours in _OUR_NAMES.items():
        if (value := options.pop(theirs, None)) is not None:
            if options.get(ours) is not None:
                raise TypeError(f"give only one of {theirs} and {ours}")
            options[ours] = value


def _goes_by_cell_name(option: Any) -> bool:
    if isinstance(option, str | os.PathLike) or is_frame(option):
        return True
    by_name = isinstance(option, Mapping | pd.Series)
    return by_name and isinstance(next(iter(option.keys()), None), str)


def _categories(result: commdet.Result) -> Any:
    return pd.Categorical(result.labels).rename_categories(
        lambda label: str(result.community_names.get(label, label))
    )


def _subdivided(before: Any, categories: Sequence[str], chosen: Any, found: Any) -> Any:
    """The column `before`, with names such as "a-b,0" for the chosen cells, in natural order."""
    names = np.array(pd.Categorical(before).rename_categories(str), dtype=object)
    prefix = "-".join(map(str, categories))
    names[chosen] = np.asarray(found.rename_categories(lambda name: f"{prefix},{name}"))
    column = pd.Categorical(names)
    return column.reorder_categories(natsorted(column.categories))


def leiden(
    adata: Any,
    resolution: float | Sequence[float] | None = 1,
    *,
    restrict_to: tuple[str, Sequence[str]] | None = None,
    rng: Any = _NOT_GIVEN,
    random_state: int | np.random.RandomState | None = _NOT_GIVEN,
    directed: bool | None = None,
    use_weights: bool = True,
    n_iterations: int = 1,
    partition_type: None = None,
    flavor: Literal["igraph", "leidenalg", "networkit"] | None = None,
    n_jobs: int | None = None,
    use: Any = None,
    out: Any = False,
    adjacency: Any = None,
    neighbors_key: str | None = None,
    obsp: str | None = None,
    key_added: str | None = None,
    copy: bool = False,
    **options: Any,
) -> Any:
    """Sets `adata.obs["leiden"]` to the categories "0", "1"..., largest first, and `adata.uns["leiden"]`.

    The arguments are those of `scanpy.tl.leiden`; any others go to `commdet.cluster`.

        resolution: one, or a list. Each of a list has a key of its own, such as "leiden_0.5".
        rng, random_state: a seed, 0 by default; a generator to draw one from; or None for a new one.
        directed: by default a matrix that is not symmetric is directed. False adds it to its transpose.
        flavor: "igraph" and "networkit" make `directed` False by default. The method is always commdet's.
        n_iterations: each is a whole run from the last one's result. They end early once one gains nothing,
            and a negative number sets no other limit.
        n_jobs: threads; all for None and -1, all but one for -2. The labels do not depend on it.
        objective_function, initial_membership, max_comm_size, min_comm_size: the names that igraph and
            leidenalg have for `objective`, `initial`, `max_size` and `min_size`.
        consensus: also sets `obs["leiden_confidence"]`, and `uns["leiden"]["stability"]` by category.
        split_above, levels: also set `obsm["leiden_levels"]`, a frame with a column for each level.
        overlap: also sets `obsm["leiden_memberships"]`, a sparse matrix of cells by communities.
        previous_graph: may be the earlier AnnData object.
        use: the graph, as "obsp.key" or `anndata.acc.A.obsp["key"]`.
        out: the column, as "obs.key" or `A.obs["key"]`; or True to return the labels and store nothing.

    Returns a copy of `adata` if `copy` is set, a `pandas.Categorical` if `out` is True (for a list of
    resolutions, a frame of them), and else None.
    """
    for ours, theirs in ("seed", "random_state"), ("weight", "use_weights"):
        if ours in options:
            raise TypeError(f"use `{theirs}` instead of `{ours}`")
    _translate(options)
    if n_iterations == 0:
        raise ValueError("n_iterations must not be 0")
    if partition_type is not None:
        raise ValueError("partition_type is not supported; pass objective='modularity' or 'cpm'")
    if flavor not in _DIRECTED_BY_FLAVOR:
        raise ValueError(f"flavor must be 'igraph', 'leidenalg' or 'networkit', not {flavor!r}")
    if rng is not _NOT_GIVEN and random_state is not _NOT_GIVEN:
        raise TypeError("give only one of rng and random_state")
    if n_jobs is not None:
        if "threads" in options:
            raise TypeError("give only one of n_jobs and threads")
        options["threads"] = threads_of(n_jobs)
    if is_on_device(out):  # the `out` of commdet.cluster
        options["out"], out = out, False
    key = _destination(out, key_added, restrict_to is not None)
    if copy and key is None:
        raise ValueError("copy=True cannot be used with out=True")
    seed = seed_of(next((given for given in (rng, random_state) if given is not _NOT_GIVEN), 0))
    several = np.ndim(resolution) != 0  # type: ignore[arg-type]
    resolutions: list[Any] = np.ravel(1 if resolution is None else resolution).tolist()
    if not resolutions or len(set(resolutions)) != len(resolutions):
        raise ValueError("give at least one resolution, and each only once")

    matrix = connectivities(adata, use, adjacency, neighbors_key, obsp)
    chosen = np.ones(adata.n_obs, bool) if restrict_to is None else _chosen(adata, *restrict_to)
    if restrict_to is not None:
        matrix = matrix[chosen][:, chosen]
    if not use_weights:
        matrix = (matrix != 0).astype(np.float32)
    graph = from_adjacency(matrix, _DIRECTED_BY_FLAVOR[flavor] if directed is None else directed)
    if has_cells := is_a(earlier := options.get("previous_graph"), "anndata", "AnnData"):
        options["previous_graph"] = graph_of_cells(earlier, graph.directed, use_weights)
    if has_cells or any(
        map(_goes_by_cell_name, map(options.get, ("initial", "fixed", "previous", "vertex_weights")))
    ):
        cells = adata.obs_names[chosen]
        if not cells.is_unique:
            raise ValueError("labels can go by name only if adata.obs_names are distinct")
        graph = derived(graph, vertices=list(cells))
        if hasattr(earlier, "tocsr"):
            raise ValueError(
                "a matrix has no names of cells; give the earlier AnnData object as `previous_graph`"
            )
    results = [_iterate(graph, n_iterations, resolution=each, seed=seed, **options) for each in resolutions]

    columns = [_categories(result) for result in results]
    if restrict_to is not None:
        columns = [_subdivided(adata.obs[restrict_to[0]], restrict_to[1], chosen, each) for each in columns]
    if key is None:
        return (
            pd.DataFrame(dict(zip(resolutions, columns, strict=True)), adata.obs_names)
            if several
            else columns[0]
        )
    adata = adata.copy() if copy else adata
    for each, result, column in zip(resolutions, results, columns, strict=True):
        own_key = f"{key}_{each:.15g}" if several else key
        adata.obs[own_key] = column
        store_details(adata, own_key, result, np.flatnonzero(chosen))
        parameters = {"resolution": result.resolution, "random_state": seed, "n_iterations": n_iterations}
        adata.uns[own_key] |= {"params": parameters, "modularity": result.modularity}
        if result.stability is not None:
            names = np.asarray(column[chosen])[np.unique(result.labels, return_index=True)[1]]
            adata.uns[own_key]["stability"] = pd.DataFrame({"stability": result.stability}, names)
    return adata if copy else None
