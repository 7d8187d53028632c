"""What release 0.2 added to the Python interface, used as a caller would. It needs no GPU."""

import json
import sys
from collections import Counter
from importlib.util import find_spec
from pathlib import Path

import anndata
import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from distributed import Client
from known import (
    ACROSS,
    BARBER,
    BASKETS,
    BOUGHT,
    BOWTIE,
    COARSE,
    EXPECTED,
    FINE,
    GROUPS,
    HALVES,
    INSIDE,
    LABELS,
    LAYER,
    MODULARITY,
    PAIRS,
    PATH,
    PREVIOUS,
    RING,
    THIRDS,
    WEIGHED,
    WINGS,
    check_ranges,
    is_page,
    tangle,
    unordered,
)
from pytest import approx
from scipy import sparse
from sklearn.base import clone, is_clusterer

import commdet
import commdet.dask
import commdet.tl

PROFILE_FIELDS = "lowest", "highest", "resolution", "communities", "stability", "modularity", "quality"
# The path, by positions: as two rows of ends, as a matrix, and as arcs.
ENDS, WEIGHTS = np.array([[0, 1, 2], [1, 2, 3]]), np.array([4.0, 2, 4])
ARCS = np.diag(WEIGHTS, 1)
DENSE = ARCS + ARCS.T


def network(edges=RING):
    graph = nx.empty_graph(sorted({end for edge in edges for end in edge}))
    graph.add_edges_from(edges)
    return graph


def matrix(edges=RING):
    return nx.to_scipy_sparse_array(network(edges), dtype=float)


def frame(source="source", target="target", weight="weight"):
    return pd.DataFrame(PATH, columns=[source, target, weight])


def rows_of(profile):
    return [{name: getattr(entry, name) for name in PROFILE_FIELDS} for entry in profile]


def largest(result):
    return max(Counter(result.labels.tolist()).values())


def test_names():
    names = {"Changes", "HierarchyRow", "Profile", "ProfileEntry", "best_match_f1", "profile", "release"}
    assert names <= {*commdet.__all__} and "Leiden" not in commdet.__all__


def test_none_is_the_default():
    names = "max_size vertex_weights fixed previous split_above bipartite layers layer_weights consensus"
    unset = dict.fromkeys([*names.split(), "coarsen", "source", "target", "destination"])
    result = commdet.cluster(RING, resolution=0.5, host_labels=True, **unset)
    assert (result.labels.tolist(), result.resolution, result.community_names) == (LABELS, 0.5, {})
    assert result.changes is None and result.confidence is None


def test_a_number_of_communities_from_leiden():
    result = commdet.cluster(RING, communities=2)
    assert set(result.labels) == {0, 1} and result.resolution < 1
    assert result.modularity == approx(commdet.modularity(RING, result, resolution=result.resolution))


def test_sizes_and_vertex_weights():
    assert largest(commdet.cluster(RING, max_size=4)) == 4
    graph, twos = network(), dict.fromkeys(range(15), 2)
    nx.set_node_attributes(graph, twos, "mass")
    for weights in [2] * 15, twos, pd.Series(twos), "mass":
        assert largest(commdet.cluster(graph, max_size=8.5, vertex_weights=weights)) == 4
        potts = {"objective": "cpm", "resolution": 0.1, "vertex_weights": weights}
        assert commdet.cluster(graph, **potts).quality == approx(WEIGHED)
        assert commdet.modularity(graph, LABELS, **potts) == approx(WEIGHED)


def test_fixed():
    some = {1: 40, 6: 7, 12: 0}
    for fixed in some, pd.Series(some), [some.get(v, -1) for v in range(15)], [*map(some.get, range(15))]:
        result = commdet.cluster(RING, fixed=fixed)
        assert result.labels.tolist() == [40] * 4 + [7] * 6 + [0] * 5 and result.communities == 3
        assert result.groups() == [GROUPS[1], GROUPS[0], GROUPS[2]]
    named = commdet.cluster(RING, fixed={1: "few", 6: "many", 12: 9})
    assert list(named.as_dict().values()) == ["few"] * 4 + ["many"] * 6 + [9] * 5
    assert named.community_names == {named.labels[1]: "few", named.labels[6]: "many"}
    later = commdet.cluster([*RING, (15, 5), (15, 6)], previous=named)
    assert later.as_dict() == named.as_dict() | {15: "many"}


def test_previous():
    for previous in PREVIOUS, pd.Series(PREVIOUS):
        result = commdet.cluster(RING, previous=previous)
        new, changes = result.labels[0], result.changes
        assert new > 20 and result.labels.tolist() == [new] * 4 + [7] * 6 + [3] * 5
        assert isinstance(changes, commdet.Changes)
        assert changes[:4] == ([new], [5, 20], [(5, 3)], [(7, new)])
        assert (changes.appeared, changes.vanished, changes.merged, changes.split) == changes[:4]
    again = commdet.cluster(RING, previous=result.labels)
    assert again.as_dict() == result.as_dict() and again.changes[:4] == ([], [], [], [])


def test_split_above_and_hierarchy():
    result = commdet.cluster([(f"v{u:02}", f"v{v:02}") for u, v in PAIRS], split_above=7)
    assert [level.tolist() for level in result.levels] == [FINE, COARSE]
    rows = result.hierarchy()
    assert len(rows) == 48 and all(isinstance(row, commdet.HierarchyRow) for row in rows)
    top, leaf = sorted((row for row in rows if row.node == "v09"), key=lambda row: row.level)
    assert top[:5] == ("v09", 1, None, 0, False)
    assert (leaf.parent_cluster, leaf.level, leaf.is_final_cluster) == (1, 1, True) and leaf.cluster > 2
    assert {row.node for row in rows if row.cluster == leaf.cluster} == {"v08", "v09", "v10", "v11"}
    assert len(commdet.cluster(PAIRS, split_above=8).hierarchy()) == 24


def test_consensus():
    sure = commdet.cluster(RING, consensus=3)
    assert sure.labels.tolist() == LABELS and sure.confidence.tolist() == approx([1] * 15)
    unsure = commdet.cluster(tangle(200), consensus=4, threads=1).confidence
    assert unsure.shape == (200,) and 0 <= unsure.min() < unsure.max() <= 1


def test_bipartite():
    people = {who for who, _ in BOUGHT}
    graph, other = network(BOUGHT), network(BOUGHT)
    sides = {name: int(name not in people) for name in graph}
    nx.set_node_attributes(graph, sides, "bipartite")
    nx.set_node_attributes(other, sides, "kind")
    typed = igraph.Graph.TupleList(BOUGHT)
    typed.vs["type"] = [name in people for name in typed.vs["name"]]
    for given, how in (
        (BOUGHT, True),
        (graph, True),
        (typed, True),
        (other, "kind"),
        (other, [*sides.values()]),
    ):
        result = commdet.cluster(given, bipartite=how)
        assert unordered(result.groups()) == unordered(BASKETS) and result.modularity == approx(BARBER)
        assert commdet.modularity(given, BASKETS, bipartite=how) == approx(BARBER)
    rows_first = commdet.cluster(sparse.csr_array([[1, 1, 0], [0, 0, 1]]), bipartite=True)
    assert rows_first.labels.tolist() == [0, 1, 0, 0, 1]


def test_layers():
    result = commdet.cluster(RING, layers=[LAYER], layer_weights=[2, 0.01])
    assert result.labels.tolist() == LABELS and result.modularity == approx(2 * MODULARITY + 0.01 * ACROSS)
    assert commdet.cluster(RING, layers=[LAYER], layer_weights=[0.01, 2]).labels.tolist() == THIRDS
    assert commdet.modularity(RING, LABELS, layers=[LAYER]) == approx(MODULARITY + ACROSS)
    wider = commdet.cluster(PATH, layers=[[("a", "b"), ("d", "e")]])
    assert wider.notes and unordered(wider.groups()) == unordered(["ab", "cde"])


def test_coarsen():
    result = commdet.cluster(tangle(200), "greedy", coarsen=12, threads=1)
    assert result.dendrogram.shape == (199, 4) and 0 < (result.dendrogram[:, 2] > 0).sum() < 12
    assert result.modularity == approx(commdet.modularity(tangle(200), result))


def test_overlap_and_scores():
    result = commdet.cluster(BOWTIE, overlap=True)
    assert unordered(result.groups()) == unordered(WINGS)
    assert commdet.best_match_f1(found=result, truth=WINGS) == approx(1)
    assert commdet.best_match_f1([{"a", "b"}, {"c", "d"}], [["a", "b", "c"]]) == approx(0.7)
    ring = commdet.cluster(RING)
    assert commdet.compare(ring, LABELS).nmi == commdet.compare(ring.as_dict(), ring).nmi == approx(1)
    graph = igraph.Graph(RING)
    assert commdet.modularity(graph, igraph.VertexClustering(graph, LABELS)) == approx(MODULARITY)
    assert commdet.cluster(RING, initial=ring).groups() == GROUPS


def test_profile():
    found = commdet.profile(RING, threads=1)
    assert isinstance(found, commdet.Profile) and isinstance(found.notes, list)
    assert len(found) > 2 and list(found) == found.partitions and found[1] is found.partitions[1]
    check_ranges(rows_of(found), 0.1, 10)
    for entry in found:
        assert isinstance(entry, commdet.ProfileEntry) and entry.communities == len(set(entry.labels))
        assert entry.modularity == approx(commdet.modularity(RING, entry))
        assert entry.quality == approx(commdet.modularity(RING, entry, resolution=entry.resolution))
    best = found.recommended
    assert best in found.partitions and best.stability == approx(1) and list(best.vertices) == [*range(15)]
    assert best.groups() == GROUPS and best.as_dict() == dict(enumerate(LABELS))
    options = {"samples": 3, "seeds": 2, "method": "leiden", "max_size": 4, "threads": 1}
    narrow = commdet.profile(graph=RING, resolutions=(0.5, 2), **options)
    check_ranges(rows_of(narrow), 0.5, 2)
    assert largest(narrow[0]) == 4
    narrow.report(path="profile.html", title="Three cliques")
    assert is_page("profile.html") and "Three cliques" in Path("profile.html").read_text(encoding="utf-8")


def test_what_a_result_shows():
    result = commdet.cluster(RING)
    assert "0.543" in repr(result) and "<svg" in result._repr_html_()
    result.report(path="page.html", title="Three cliques")
    assert is_page("page.html") and "Three cliques" in Path("page.html").read_text(encoding="utf-8")


def test_the_progress_bar_and_release(capfd):
    commdet.cluster(RING, progress=True)
    output, errors = capfd.readouterr()
    assert not output and "100%" in errors
    commdet.release()
    assert commdet.cluster(RING, progress=False).groups() == GROUPS and "%" not in capfd.readouterr().err


def from_rustworkx():
    graph = pytest.importorskip("rustworkx").PyGraph()
    graph.add_nodes_from(list("abcd"))
    graph.add_edges_from([(0, 1, 4.0), (1, 2, 2.0), (2, 3, {"weight": 4.0})])
    return graph


NAMED = {
    "frame as a matrix": lambda: pd.DataFrame(DENSE, index=list("abcd"), columns=list("abcd")),
    "guessed columns": lambda: frame("gene_a", "gene_b", "score").iloc[:, [2, 0, 1]],
    "series": lambda: frame().groupby(["source", "target"])["weight"].sum(),
    "edge view": lambda: nx.from_pandas_edgelist(frame(), edge_attr=True).edges(data=True),
    "polars": lambda: pytest.importorskip("polars").DataFrame(frame().to_dict("list")),
    "pyarrow": lambda: pytest.importorskip("pyarrow").table(frame().to_dict("list")),
    "rustworkx": from_rustworkx,
}


@pytest.mark.parametrize("kind", NAMED)
def test_inputs_with_names(kind):
    result = commdet.cluster(NAMED[kind]())
    assert result.as_dict() == dict(zip("abcd", HALVES, strict=True)) and result.modularity == approx(0.3)


def test_named_columns():
    table = frame("x", "y", "z").assign(source="p", target="q", weight=1)
    for second in "target", "destination":
        options = {"source": "x", second: "y", "weight": "z"}
        assert commdet.cluster(table, **options).modularity == approx(0.3)
        assert commdet.modularity(table, HALVES, **options) == approx(0.3)
        assert list(commdet.load(table, **options).vertices) == list("abcd")
    lone = commdet.cluster(pd.DataFrame({"source": ["a", "c"], "target": ["b", None]}))
    assert lone.groups() == [{"a", "b"}, {"c"}] and lone.notes


def test_dense_arrays_and_symmetry():
    assert commdet.cluster(np.array(RING).T).labels.tolist() == LABELS
    assert commdet.cluster(DENSE).modularity == approx(0.3)
    assert commdet.cluster(DENSE + 1e-13 * ARCS).modularity == approx(0.3)
    assert commdet.cluster(ARCS, directed=True).modularity == approx(0.32)
    assert commdet.cluster(sparse.csr_array(ARCS), directed=False).modularity == approx(0.3)


def test_a_sparse_matrix_that_is_not_symmetric_is_refused():
    with pytest.raises(ValueError):
        commdet.cluster(sparse.csr_array(DENSE + ARCS))


ARCHIVES = {
    "dense.npy": lambda name: np.save(name, DENSE),
    "sparse.npz": lambda name: sparse.save_npz(name, sparse.csr_array(DENSE)),
    "index.npz": lambda name: np.savez(name, edge_index=ENDS, edge_weight=WEIGHTS),
    "table.parquet": lambda name: pytest.importorskip("pyarrow") and frame().to_parquet(name),
    "table.feather": lambda name: pytest.importorskip("pyarrow") and frame().to_feather(name),
}


@pytest.mark.parametrize("name", ARCHIVES)
def test_archives(name):
    ARCHIVES[name](name)
    assert commdet.modularity(name, HALVES) == commdet.modularity(commdet.read(name), HALVES) == approx(0.3)


@pytest.mark.parametrize(
    ("error", "call"),
    [
        (ValueError, lambda: commdet.cluster(RING, communities=2, max_size=4)),
        (ValueError, lambda: commdet.cluster(RING, objective="cpm", vertex_weights=[-1] * 15)),
        (ValueError, lambda: commdet.cluster(RING, fixed=[0, 1])),
        (ValueError, lambda: commdet.cluster(PATH, bipartite=True)),
        (ValueError, lambda: commdet.cluster(RING, layers=[LAYER], layer_weights=[1])),
        (ValueError, lambda: commdet.cluster(frame(), source="no such column", target="target")),
        (ValueError, lambda: commdet.cluster(RING).hierarchy()),
        (ValueError, lambda: commdet.profile(RING, (2, 1))),
        (TypeError, lambda: commdet.profile(RING, resolution=2)),
        (ValueError, lambda: commdet.Leiden().fit(np.ones((5, 2)))),
    ],
)
def test_bad_input(error, call):
    with pytest.raises(error):
        call()


@pytest.mark.filterwarnings("ignore:Note. conversions to backend graphs")
def test_networkx_runs_what_the_backend_declines(monkeypatch):
    graph = network()
    graph.edges[3, 4]["weight"] = -1
    expected = nx.community.modularity(graph, GROUPS)
    with pytest.raises(NotImplementedError):
        nx.community.modularity(graph, GROUPS, backend="commdet")
    monkeypatch.setattr(nx.config.backend_priority, "algos", ["commdet"])
    assert nx.community.modularity(graph, GROUPS) == approx(expected)


def cells(edges=RING, key="connectivities"):
    graph = matrix(edges)
    return anndata.AnnData(
        obs=pd.DataFrame(index=[f"c{v}" for v in range(graph.shape[0])]), obsp={key: graph}
    )


def test_anndata_takes_the_later_arguments_of_scanpy():
    adata, names = cells(key="near"), [str(label) for label in LABELS]
    options = {"use": "obsp.near", "flavor": "igraph", "partition_type": None, "n_jobs": -1}
    column = commdet.tl.leiden(adata, out=True, **options)
    assert isinstance(column, pd.Categorical) and column.tolist() == names
    assert adata.obs.columns.empty and not adata.uns
    assert commdet.tl.leiden(adata, None, out="obs.mine", rng=3, n_iterations=2, **options) is None
    assert adata.obs["mine"].tolist() == names and adata.uns["mine"]["params"]["random_state"] == 3
    commdet.tl.leiden(adata, fixed={"c1": "B", "c6": "T", "c12": "NK"}, **options)
    assert adata.obs["leiden"].tolist() == ["B"] * 4 + ["T"] * 6 + ["NK"] * 5


def test_anndata_flavors_and_generators():
    four = anndata.AnnData(obs=pd.DataFrame(index=list("abcd")))
    for flavor, expected in (None, 0.32), ("leidenalg", 0.32), ("igraph", 0.3), ("networkit", 0.3):
        commdet.tl.leiden(four, adjacency=sparse.csr_array(ARCS), flavor=flavor)
        assert four.uns["leiden"]["modularity"] == approx(expected)
    adata = cells(tangle(200))
    commdet.tl.leiden(adata, rng=np.random.default_rng(1), n_jobs=1)
    seed = adata.uns["leiden"]["params"]["random_state"]
    assert commdet.tl.leiden(adata, random_state=seed, out=True).tolist() == adata.obs["leiden"].tolist()


def test_the_estimator():
    usual = {"resolution": 1, "random_state": 0, "directed": None, "n_jobs": None}
    usual |= {"objective": "modularity", "effort": "default", "backend": "auto"}
    assert usual.items() <= commdet.Leiden().get_params().items()
    model = clone(commdet.Leiden(0.5, n_jobs=1, backend="cpu"))
    assert is_clusterer(model) and model.fit(X=matrix(), y=None) is model
    assert (model.labels_.tolist(), model.n_clusters_) == (LABELS, 3)
    assert model.modularity_ == approx(INSIDE - EXPECTED / 2)
    assert model.set_params(objective="cpm", resolution=2).fit(matrix().toarray()).n_clusters_ == 15
    assert commdet.Leiden().fit(ARCS).modularity_ == approx(0.32)
    assert commdet.Leiden(directed=False).fit(ARCS).modularity_ == approx(0.3)
    graph = matrix(tangle(200))
    found = commdet.Leiden(random_state=5, effort="fast").fit_predict(graph)
    assert found.tolist() == commdet.cluster(graph, seed=5, effort="fast").labels.tolist()


def test_dask():
    graph, options = tangle(60), {"samples": 3, "seeds": 2, "method": "leiden", "seed": 2, "threads": 1}
    local = {"processes": False, "protocol": "tcp://", "host": "127.0.0.1"}
    ports = {"dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
    with Client(n_workers=1, threads_per_worker=1, **local, **ports) as client:
        spread = commdet.dask.profile(graph=graph, resolutions=(0.5, 2), client=client, **options)
    alone = commdet.profile(graph, (0.5, 2), **options)
    assert rows_of(spread) == rows_of(alone) and spread.recommended.as_dict() == alone.recommended.as_dict()


ON_EACH_RANK = """
import json
import numpy as np
from mpi4py import MPI
import commdet.mpi

comm = MPI.COMM_WORLD
own = np.load("edges.npy")[comm.rank :: comm.size]
plain = commdet.mpi.cluster(own[:, :2])
options = {"weights": own[:, 2], "vertices": 61, "directed": True, "seed": 5, "resolution": 2, "levels": True}
full = commdet.mpi.cluster(edges=own[:, :2], comm=comm, effort="fast", backend="cpu", threads=1, **options)
try:
    refused = not commdet.mpi.cluster(own[:, : 2 + comm.rank], comm)
except ValueError:
    refused = True
with open(f"{comm.rank}.json", "w") as file:
    json.dump([plain.labels.tolist(), full.levels[-1].tolist(), full.modularity, refused], file)
"""


@pytest.mark.skipif(find_spec("mpi4py") is None, reason="there is no mpi4py")
def test_mpi(mpirun):
    edges = np.array([(u, v, 1 + u % 3) for u, v in tangle(60)])
    np.save("edges.npy", edges)
    Path("ranks.py").write_text(ON_EACH_RANK)
    mpirun(Path(sys.executable), "ranks.py")
    plain = commdet.cluster(edges[:, :2])
    options = {"directed": True, "seed": 5, "resolution": 2, "levels": True, "effort": "fast"}
    full = commdet.cluster(commdet.Edges(*edges.T, vertices=61), **options)
    for rank in 0, 1:
        found = json.loads(Path(f"{rank}.json").read_text())
        assert found == [plain.labels.tolist(), full.labels.tolist(), approx(full.modularity), True]
