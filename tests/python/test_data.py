"""Results as tables and frames, labels from frames and files, and updates that know their graph."""

import pickle
from xml.etree import ElementTree

import duckdb
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from harness import KARATE, run, summary
from samples import matrix_of, planted
from sklearn.metrics import adjusted_mutual_info_score

import commdet

CLUB = nx.relabel_nodes(nx.karate_club_graph(), "v{}".format)


def test_the_tables_are_those_of_the_tool(tmp_path):
    files = {name: tmp_path / f"{name}.json" for name in ("community", "vertex")}
    run(
        "cluster",
        KARATE,
        "--split-above",
        6,
        "--consensus",
        3,
        "--community-table",
        files["community"],
        "--vertex-table",
        files["vertex"],
    )
    result = commdet.cluster(KARATE, split_above=6, consensus=3)
    for name, file in files.items():
        theirs = pl.read_json(file, infer_schema_length=None)
        for library, convert in (
            ("pandas", pl.from_pandas),
            ("polars", pl.DataFrame),
            ("pyarrow", pl.from_arrow),
        ):
            ours = convert(getattr(result, f"{name}_table")(library)).fill_nan(None)
            assert ours.cast(theirs.schema).equals(theirs)
    graph = result.community_graph()
    assert commdet.modularity(graph, graph.vertices) == pytest.approx(result.modularity)
    assert graph.to_pandas().weight.sum() == 78


@pytest.mark.parametrize("graph", [CLUB, planted(), nx.grid_2d_graph(4, 4), nx.Graph()])
def test_a_result_goes_into_any_frame(graph):
    result = commdet.cluster(graph)
    assert dict(result.to_pandas().to_numpy().tolist()) == result.as_dict()
    assert (
        pl.DataFrame(result)["community"].to_list()
        == pa.table(result)["community"].to_pylist()
        == result.labels.tolist()
    )
    assert duckdb.sql("select count(distinct community) from result").fetchall() == [(result.communities,)]
    assert (
        result.community_table("pyarrow").num_rows
        == len(result.community_table("polars"))
        == result.communities
    )


def test_overlapping_communities_have_a_row_for_each_membership():
    result = commdet.cluster(
        [(a + at, b + at) for at in (0, 4) for a in range(5) for b in range(a)], overlap=True
    )
    assert result.to_pandas().vertex.tolist() == [0, 1, 2, 3, 4, 4, 5, 6, 7, 8]


def test_frames_and_paths_serve_as_labels(tmp_path):
    result = commdet.cluster(CLUB)
    frame = result.to_pandas().sample(frac=1, random_state=0)
    frame.to_csv(tmp_path / "labels.csv")
    frame.to_parquet(tmp_path / "labels.parquet")
    renamed = frame.set_axis(["member", "leiden"], axis=1).assign(age=1)
    forms = [
        frame,
        frame.set_index("vertex"),
        renamed,
        pl.from_pandas(frame),
        pa.table(result),
        str(tmp_path / "labels.csv"),
        tmp_path / "labels.parquet",
    ]
    for labels in forms:
        assert commdet.modularity(CLUB, labels) == pytest.approx(result.modularity)
        assert commdet.compare(labels, result).ami == commdet.compare(result.groups(), labels).ami == 1
        assert commdet.best_match_f1(labels, result) == 1
        for option in "previous", "fixed":
            assert commdet.cluster(CLUB, **{option: labels}).as_dict() == result.as_dict()
    with pytest.raises(ValueError, match="twice"):
        commdet.modularity(CLUB, pd.concat([frame, frame[:1]]))


def test_vertices_add_the_isolated_ones(tmp_path):
    frame = pd.DataFrame({"id": [7, 8, 9], "title": ["b", "z", "a"]})
    frame.to_csv(tmp_path / "vertices.csv", index=False)
    for vertices in ["z", "a"], frame, frame.title, tmp_path / "vertices.csv":
        assert commdet.cluster([("a", "b")], vertices=vertices).as_dict() == {"a": 0, "b": 0, "z": 1}


def test_a_folder_of_parquet_is_one_graph(tmp_path):
    edges = pd.DataFrame(planted(), columns=["source", "target"])
    for part in 0, 1:
        edges[part::2].to_parquet(tmp_path / f"{part}.parquet", index=False)
    assert commdet.cluster(tmp_path).as_dict() == commdet.cluster(edges).as_dict()


def test_compare_takes_differing_vertices_and_attributes(caplog):
    labels, truth = {v: v % 3 for v in range(40)}, {v: v // 7 for v in range(10, 60)}
    found = commdet.compare(labels, truth)
    assert found.vertices == 30 and "on the 30 that both have" in caplog.text
    assert found.ami == pytest.approx(
        adjusted_mutual_info_score(*([each[v] for v in range(10, 40)] for each in (labels, truth)))
    )
    assert pickle.loads(pickle.dumps(found)).vi == found.vi > 0
    sides = [{v for v, club in CLUB.nodes(data="club") if club == side} for side in ("Officer", "Mr. Hi")]
    assert commdet.compare(sides, CLUB, attribute="club") == (1, 1, 1)
    assert commdet.compare([5, 5, 6], [{0, 1}, {2}]).vi == 0


def test_a_given_partition_has_tables_and_a_figure(tmp_path):
    result = commdet.score(CLUB, dict(CLUB.nodes(data="club")), resolution=2)
    table = result.community_table()
    assert (table.community.tolist(), table.nearest.tolist()) == (
        ["Mr. Hi", "Officer"],
        ["Officer", "Mr. Hi"],
    )
    assert table.modularity.sum() == pytest.approx(
        nx.community.modularity(CLUB, result.groups(), resolution=2)
    )
    result.figure(tmp_path / "club.svg")
    assert len(ElementTree.parse(tmp_path / "club.svg").findall(".//{*}circle")) == 34
    assert commdet.score(CLUB, [-1] * 30 + [0] * 4).community_table().community.tolist() == [0, -1]


def test_tables_refuse_a_graph_that_has_changed():
    matrix = matrix_of(planted())
    result = commdet.cluster(matrix)
    stored = pickle.loads(pickle.dumps(result))
    assert stored.vertex_table(graph=matrix).equals(result.vertex_table())
    with pytest.raises(ValueError, match="has changed"):
        stored.vertex_table(graph=matrix_of(planted(seed=1)))


def clusters(result):
    members = {}
    for row in result.hierarchy(lasting_ids=True):
        members.setdefault(row.cluster, set()).add(row.node)
    return members


def test_an_update_knows_the_previous_graph():
    graph = nx.Graph(planted(1000).tolist())
    before = commdet.cluster(graph, split_above=8)
    earlier = graph.copy()
    graph.add_edge("x", "y")
    stored = pickle.loads(pickle.dumps(before))
    for options in {"previous": before}, {"previous": stored, "previous_graph": earlier}:
        after = commdet.cluster(graph, split_above=8, seed=5, **options)
        assert clusters(after) == clusters(before) | {before.highest_id + 1: {"x", "y"}}
        assert [ids.tolist() for ids in after.changed] == [[before.highest_id + 1]] * len(before.levels)
    without = commdet.cluster(earlier, split_above=8, previous=after)
    assert commdet.cluster(graph, split_above=8, previous=without).changes.appeared == [before.highest_id + 2]
    # With other options, the previous communities are only a start.
    assert commdet.cluster(earlier, previous=before, resolution=5).communities > before.communities


def test_weights_that_were_changed_in_place_are_noticed():
    matrix = matrix_of(planted(), np.full(len(planted()), 2.0))
    before = commdet.cluster(matrix)
    matrix.data[:] = matrix_of(planted(), np.random.default_rng(0).random(len(planted())) ** 8).data
    assert commdet.cluster(matrix, previous=before).modularity > commdet.modularity(matrix, before) + 0.05


def test_a_local_community_takes_sizes_and_several_vertices():
    assert len(commdet.local_community(CLUB, "v11", min_size=9, max_size=9)) == 9
    assert {"v0", "v33"} < commdet.local_community(CLUB, ["v0", "v33"])


def test_a_hierarchy_of_one_level_keeps_its_ids_when_it_deepens():
    triangle = [("a", "b"), ("b", "c"), ("a", "c")]
    result = commdet.cluster([*triangle, ("x", "y")], split_above=4)
    for edges in triangle, triangle + list(CLUB.edges):
        result = commdet.cluster(edges, split_above=4, previous=result)
    assert len(result.levels) > 1 and not result.notes
    assert all(level[0] == 0 and 1 not in level for level in result.levels)
    assert commdet.cluster(nx.Graph(), previous=commdet.cluster(nx.Graph())).communities == 0


def test_the_side_of_the_first_vertex_does_not_matter_to_an_update():
    graph, reordered = nx.bipartite.gnmk_random_graph(100, 100, 300, seed=1), nx.Graph()
    reordered.add_node(199)
    reordered.update(graph)
    before = commdet.cluster(reordered, bipartite=True, split_above=10)
    assert not any(map(len, commdet.cluster(graph, bipartite=True, split_above=10, previous=before).changed))


def test_no_part_of_a_folder_loses_its_weights(tmp_path):
    pd.DataFrame({"source": [1], "target": [2], "weight": [3]}).to_parquet(tmp_path / "a.parquet")
    pd.DataFrame({"source": [2], "target": [3], "weight": [0.5]}).to_parquet(tmp_path / "b.parquet")
    assert commdet.load(tmp_path).to_pandas().weight.tolist() == [3, 0.5]
    pd.DataFrame({"source": [1], "target": [2]}).to_parquet(tmp_path / "a.parquet")
    with pytest.raises(ValueError, match="has no value"):
        commdet.load(tmp_path)


def test_any_names_go_into_frames_and_figures(tmp_path):
    for name in 2**63 + 1, (1, (2, 3)), "\x01\ufffe":
        result = commdet.cluster(nx.Graph([(name, 1), (1, 5)]))
        assert pl.DataFrame(result)["vertex"].to_list() == [str(name), "1", "5"]
        result.figure(tmp_path / "figure.svg")
        assert len(ElementTree.parse(tmp_path / "figure.svg").findall(".//{*}circle")) == 3


def test_the_bound_and_significance_are_those_of_the_tool(tmp_path):
    result = pickle.loads(pickle.dumps(commdet.cluster(KARATE, bound=True, significance=5)))
    theirs = summary("cluster", KARATE, "--bound", "--significance", 5)
    assert (result.bound, result.bound_gap, result.optimal) == (theirs["bound"], 0, True)
    assert vars(result.significance) == theirs["significance"] and "proved optimal" in repr(result)
    result.report(tmp_path / "page.html", graph=KARATE)
    assert "5 random graphs" in (tmp_path / "page.html").read_text()
    assert commdet.cluster(KARATE, bound=False).bound is None
