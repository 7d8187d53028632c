import anndata
import numpy as np
import pandas as pd
import pytest
import scanpy as sc
from samples import matrix_of, planted
from scipy import sparse

import commdet
from commdet import tl

MATRIX = matrix_of(planted()).astype(np.float32)


@pytest.fixture
def adata():
    cells = pd.DataFrame(
        {"tissue": pd.Categorical(np.repeat(["a", "b", "c"], 100))}, index=map(str, range(300))
    )
    return anndata.AnnData(obs=cells, obsp={"connectivities": sparse.csr_matrix(MATRIX)})


def test_the_result_is_stored_as_scanpy_does(adata, tmp_path):
    assert tl.leiden(adata, 1.5, random_state=4) is None
    adata.write_h5ad(tmp_path / "cells.h5ad")
    stored = anndata.read_h5ad(tmp_path / "cells.h5ad")
    expected = commdet.cluster(MATRIX, resolution=1.5, seed=4)
    assert stored.obs["leiden"].tolist() == list(map(str, expected.labels))
    assert stored.obs["leiden"].cat.categories.tolist() == list(map(str, range(expected.communities)))
    assert stored.uns["leiden"]["params"]["resolution"] == 1.5
    assert stored.uns["leiden"]["modularity"] == expected.modularity


def test_a_copy_with_another_graph(adata):
    adata.obsp["knn"] = sparse.triu(MATRIX, format="csr")
    adata.uns["other"] = {"connectivities_key": "knn"}
    copy = tl.leiden(adata, neighbors_key="other", key_added="found", copy=True)
    assert "found" not in adata.obs
    assert copy.uns["found"]["modularity"] == commdet.cluster(adata.obsp["knn"], directed=True).modularity
    tl.leiden(adata, obsp="knn", directed=False, n_iterations=-1, effort="fast")
    assert adata.uns["leiden"]["modularity"] >= commdet.cluster(MATRIX, effort="fast").modularity


def test_restricted(adata):
    tl.leiden(adata, restrict_to=("tissue", ["a", "b"]))
    expected = commdet.cluster(MATRIX[:200, :200]).labels
    assert adata.obs["leiden_R"].tolist() == [f"a-b,{label}" for label in expected] + ["c"] * 100
    with pytest.raises(ValueError, match="no category 'd'"):
        tl.leiden(adata, restrict_to=("tissue", ["d"]))


def test_without_neighbours(adata):
    del adata.obsp["connectivities"]
    with pytest.raises(ValueError, match=r"pp\.neighbors"):
        tl.leiden(adata)


def test_a_scanpy_workflow(tmp_path):
    random = np.random.default_rng(0)
    kinds = np.repeat(np.arange(4), [80, 60, 40, 30])
    means = np.where(np.arange(200) // 20 == kinds[:, None], 8.0, 1.0)
    adata = anndata.AnnData(random.poisson(means).astype(np.float32))
    sc.pp.normalize_total(adata)
    sc.pp.log1p(adata)
    sc.pp.pca(adata, n_comps=10)
    # UMAP's weights would spend many seconds in its compiler.
    sc.pp.neighbors(adata, method="gauss", transformer="sklearn")

    tutorial = {"resolution": 0.5, "flavor": "igraph", "n_iterations": 2, "directed": False}
    tl.leiden(adata, **tutorial)
    sc.tl.leiden(adata, key_added="theirs", **tutorial)
    assert adata.obs["leiden"].cat.codes.tolist() == kinds.tolist()
    assert commdet.compare(adata.obs["leiden"], adata.obs["theirs"]).adjusted_rand == pytest.approx(1)
    assert adata.obs["leiden"].dtype == adata.obs["theirs"].dtype
    assert adata.uns["leiden"]["params"] == adata.uns["theirs"]["params"]

    sc.tl.rank_genes_groups(adata, "leiden", method="t-test")
    for kind in range(4):
        markers = adata.uns["rank_genes_groups"]["names"][str(kind)][:20]
        assert {int(gene) // 20 for gene in markers} == {kind}

    # At this resolution both leave every cell alone, so they must give the same categories.
    restricted = {**tutorial, "resolution": 1000, "restrict_to": ("leiden", ["1"])}
    tl.leiden(adata, **restricted)
    sc.tl.leiden(adata, key_added="theirs", **restricted)
    adata.write_h5ad(tmp_path / "cells.h5ad")
    stored = sc.read_h5ad(tmp_path / "cells.h5ad").obs
    expected = ["0", *(f"1,{label}" for label in range(60)), "2", "3"]
    assert list(stored["leiden_R"].cat.categories) == list(stored["theirs"].cat.categories) == expected


def test_the_keywords_that_scanpy_hands_on(adata):
    def labels(**options):
        return tl.leiden(adata, 0.1, out=True, **options).codes.tolist()

    start = [cell % 7 for cell in range(300)]
    assert labels(objective_function="CPM") == labels(objective="cpm") != labels()
    assert labels(initial_membership=start) == labels(initial=start)
    assert labels(max_comm_size=9) == labels(max_size=9) != labels(max_comm_size=0) == labels(n_jobs=-2)
    with pytest.raises(TypeError, match="only one of max_comm_size and max_size"):
        labels(max_comm_size=9, max_size=8)


def test_the_defaults_of_scanpy_spelt_out(adata):
    names = "restrict_to directed partition_type flavor n_jobs use adjacency neighbors_key obsp key_added"
    tl.leiden(adata, None, out=False, **dict.fromkeys(names.split()))
    assert list(adata.obs) == ["tissue", "leiden"] and list(adata.uns) == ["leiden"]
    assert adata.obs["leiden"].cat.codes.tolist() == commdet.cluster(MATRIX).labels.tolist()


@pytest.mark.parametrize(
    ("flavor", "directed"), [("igraph", False), ("networkit", False), ("leidenalg", True)]
)
def test_a_flavor_decides_whether_arcs_count(adata, flavor, directed):
    arcs = sparse.triu(MATRIX, format="csr")
    tl.leiden(adata, adjacency=arcs, flavor=flavor)
    expected = commdet.cluster(arcs if directed else MATRIX, directed=directed)
    assert adata.uns["leiden"]["modularity"] == expected.modularity


def test_seeds_and_generators(adata):
    # Each seed cuts a ring in other places.
    ring = np.column_stack((np.arange(300), np.roll(np.arange(300), 1)))
    adata.obsp["connectivities"] = matrix_of(ring)

    def labels(**options):
        return tl.leiden(adata, out=True, **options).codes.tolist()

    assert labels(rng=4, n_jobs=1) == labels(random_state=4, n_jobs=-1) != labels()
    for make in np.random.default_rng, np.random.PCG64, np.random.SeedSequence:
        assert labels(rng=make(1)) == labels(rng=make(1)) != labels(rng=make(2))
    assert labels(random_state=np.random.RandomState(1)) == labels(random_state=np.random.RandomState(1))
    assert list(adata.obs) == ["tissue"] and not adata.uns
    tl.leiden(adata, rng=None)
    drawn = adata.uns["leiden"]["params"]["random_state"]
    assert labels(rng=drawn) == adata.obs["leiden"].cat.codes.tolist()


@pytest.mark.parametrize("form", ["strings", "accessors"])
def test_use_and_out(adata, form):
    use, out, wrong = "obsp.near", "obs.leiden", "var.leiden"
    if form == "accessors":
        accessor = pytest.importorskip("anndata.acc").A
        use, out, wrong = accessor.obsp["near"], accessor.obs["leiden"], accessor.var["leiden"]
    adata.obsp["near"] = adata.obsp.pop("connectivities")
    tl.leiden(adata, use=use, out=out, restrict_to=("tissue", ["b"]))
    expected = [f"b,{label}" for label in commdet.cluster(MATRIX[100:200, 100:200]).labels]
    assert adata.obs["leiden"].tolist() == ["a"] * 100 + expected + ["c"] * 100
    with pytest.raises(TypeError, match="`out` must be"):
        tl.leiden(adata, use=use, out=wrong)


def test_cells_without_a_category_keep_none(adata):
    adata.obs["tissue"] = adata.obs["tissue"].cat.remove_categories("c")
    found = tl.leiden(adata, restrict_to=("tissue", ["a"]), out=True)
    assert found.isna().tolist() == [False] * 200 + [True] * 100


def test_iterations_share_one_bar(adata, capsys):
    tl.leiden(adata, n_iterations=3, progress=True)
    printed = capsys.readouterr().err
    assert printed.count("100%") == printed.count("\n") == 1


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"flavor": "other"}, ValueError, "flavor must be"),
        ({"partition_type": object}, ValueError, "objective="),
        ({"rng": 1, "random_state": 0}, TypeError, "only one of rng"),
        ({"n_jobs": 1, "threads": 1}, TypeError, "only one of n_jobs"),
        ({"n_jobs": 0}, ValueError, "n_jobs must be"),
        ({"use": "connectivities"}, TypeError, "obsp.key"),
        ({"use": "obsp.other"}, ValueError, "no 'other'"),
        ({"use": "obsp.connectivities", "adjacency": MATRIX}, ValueError, "only one of use"),
        ({"out": True, "key_added": "mine"}, TypeError, "only one of out"),
        ({"out": True, "copy": True}, ValueError, "copy=True"),
        ({"beta": 0.1}, TypeError, "beta"),
    ],
)
def test_what_cannot_be_honoured_is_an_error(adata, options, error, words):
    with pytest.raises(error, match=words):
        tl.leiden(adata, **options)


def test_labels_by_the_names_of_cells(adata):
    adata.obs_names = [f"cell{v}" for v in range(300)]
    tl.leiden(adata, fixed={"cell0": "T cell", "cell299": 40}, n_iterations=2)
    assert adata.obs["leiden"].iloc[[0, -1]].tolist() == ["T cell", "40"]
    fewer = adata[:2:-1].copy()
    tl.leiden(fewer, previous=adata.obs["leiden"], key_added="updated", n_iterations=2)
    assert (fewer.obs["updated"].astype(str) == fewer.obs["leiden"].astype(str)).mean() > 0.95


def test_what_the_options_give_is_stored(adata, tmp_path):
    tl.leiden(adata, [0.5, 1], consensus=3, split_above=10)
    tl.leiden(adata, overlap=True, key_added="soft")
    tl.leiden(adata, restrict_to=("tissue", ["b"]), consensus=2, split_above=10)
    adata.write_h5ad(tmp_path / "cells.h5ad")
    stored = anndata.read_h5ad(tmp_path / "cells.h5ad")
    expected = commdet.cluster(MATRIX, resolution=0.5, consensus=3, split_above=10)
    assert stored.obs["leiden_0.5_confidence"].tolist() == expected.confidence.tolist()
    assert stored.obsm["leiden_0.5_levels"]["level0"].astype(int).tolist() == expected.levels[0].tolist()
    assert stored.uns["leiden_0.5"]["stability"]["stability"].tolist() == expected.stability.tolist()
    assert stored.obsm["soft_memberships"].nnz == sum(
        map(len, commdet.cluster(MATRIX, overlap=True).overlapping)
    )
    assert stored.obs["leiden_R_confidence"].notna().tolist() == (stored.obs["tissue"] == "b").tolist()
    assert stored.uns["leiden_R"]["stability"].index[0] == "b,0"
    tl.leiden(stored, key_added="leiden_1")
    assert "leiden_1_confidence" not in stored.obs and "leiden_1_levels" not in stored.obsm
    assert list(tl.leiden(adata, [1, 2], out=True)) == [1, 2]


def test_a_profile_takes_the_cells(adata):
    found = commdet.profile(adata, samples=3, seeds=2).recommended
    assert found.as_dict() == dict(
        zip(adata.obs_names, commdet.profile(MATRIX, samples=3, seeds=2).recommended.labels, strict=True)
    )


def test_an_update_takes_the_earlier_cells_and_their_levels(adata):
    tl.leiden(adata, split_above=10)
    later = adata[::-1].copy()
    tl.leiden(later, 3, split_above=10, previous=adata.obsm["leiden_levels"], previous_graph=adata)
    assert later.obsm["leiden_levels"][::-1].equals(adata.obsm["leiden_levels"])
