"""What release 0.3 added to the Python interface, used as a caller would. It needs no GPU."""

from pathlib import Path

import anndata
import known
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from known import CLIQUES, LABELS, MODULARITY, RING, has
from pytest import approx

import commdet
import commdet.tl


def test_results_as_data():
    for result in commdet.cluster(RING), commdet.score(RING, LABELS):
        assert has(result.community_table().iloc[2], **known.COMMUNITY)
        assert sorted(result.community_table("pyarrow")["central"][2].as_py()) == [0, 1, 2, 3]
        assert has(result.vertex_table("polars").row(0, named=True), **known.VERTEX)
        between = result.community_graph().to_pandas()[["source", "target", "weight"]]
        assert sorted(between.itertuples(index=False)) == known.BETWEEN
        assert result.to_pandas()["community"].tolist() == pa.table(result)["community"].to_pylist() == LABELS
        result.figure("f.svg")
        assert "<svg" in Path("f.svg").read_text(encoding="utf-8")
    for labels in result.to_pandas(), "truth":
        assert commdet.modularity("ring", labels) == approx(MODULARITY)


def test_min_size_and_vertices():
    sizes = [*map(len, commdet.cluster("ring", min_size=5, vertices=range(16)).groups())]
    assert sum(sizes) == 16 and sizes[-2] >= 5 and sizes[-1] == 1


def test_an_update():
    later, lumped = [*CLIQUES, (15, 16)], [7] * 10 + [3] * 5
    result = commdet.cluster(later, previous=dict(enumerate(lumped)), previous_graph=CLIQUES, highest_id=40)
    ((new,),) = result.changed
    assert result.highest_id == new > 40 and result.labels.tolist() == [*lumped, new, new]
    assert commdet.cluster(later, previous=result).as_dict() == result.as_dict()
    assert commdet.cluster(later, previous=result, previous_graph=False).communities == 4


def test_bound_and_significance():
    for bound in True, 60:
        result = commdet.cluster(RING, bound=bound, significance=9)
        assert result.bound == approx(MODULARITY) and result.optimal
    chance = result.significance
    assert isinstance(chance, commdet.Significance) and (chance.runs, chance.p) == approx((9, 0.1))
    assert chance.z == approx((MODULARITY - chance.mean) / chance.deviation) and chance.description_gain > 0


@pytest.mark.parametrize(("negative", "modularity"), known.BY_SIGNS.items())
def test_negative(negative, modularity):
    for graph in known.SIGNED, commdet.read("signed", negative=True):
        result = commdet.cluster(graph, negative=negative)
        assert result.modularity == approx(modularity) == commdet.modularity(graph, result, negative=negative)
    with pytest.raises(ValueError):
        commdet.cluster(known.SIGNED)


def test_slices():
    timed = pd.DataFrame(known.TIMED, columns=["from", "to", "day"])
    for graph, options in (known.BEFORE, {"slices": [known.AFTER]}), (timed, {"time": "day", "window": 10}):
        result = commdet.cluster(graph, coupling=0.1, couple="next", **options)
        assert result.labels.tolist() == known.SLICED and len(result.slices) == 2
        assert result.flexibility.tolist() == [0, 0, 0, 1, 0, 0, 0, 0] and result.as_dict()[3, 1] == 0
        assert commdet.modularity(graph, result, coupling=0.1, **options) == approx(result.quality)


def test_comparisons_and_local_communities():
    nmi, rand, adjusted_rand = same = commdet.compare(commdet.cluster(RING), dict(enumerate(LABELS[:12])))
    assert (nmi, rand, adjusted_rand, same.ami, same.vi, same.vertices) == approx((1, 1, 1, 1, 0, 12))
    assert commdet.compare(LABELS, [0] * 15).vi == approx(known.ENTROPY)
    assert commdet.local_community(RING, [1, 11]) == {0, 1, 2, 3, *range(10, 15)}
    assert len(commdet.local_community(RING, 1, min_size=6, max_size=6)) == 6


def test_anndata():
    cells = anndata.AnnData(shape=(15, 0), obsp={"connectivities": np.equal.outer(LABELS, LABELS) * 1.0})
    commdet.tl.leiden(cells, resolution=[0.5, 0.8])
    assert cells.obs["leiden_0.5"].tolist() == cells.obs["leiden_0.8"].tolist() == [*map(str, LABELS)]
    for options in {"consensus": 3}, {"split_above": 6}, {"overlap": True}:
        commdet.tl.leiden(cells, **options, key_added=next(iter(options)))
    assert cells.obs["consensus_confidence"].min() == 1 and len(cells.uns["consensus"]["stability"]) == 3
    assert cells.obsm["split_above_levels"].shape == (15, 1)
    assert cells.obsm["overlap_memberships"].shape == (15, 3)
