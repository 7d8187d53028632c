"""Tables, figures and comparisons, and updates from files."""

import json
from pathlib import Path
from xml.etree import ElementTree

import bct
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from harness import KARATE, labels_of, lfr_graph, read_rows, refused, run, summary, write, write_rows
from sklearn.metrics import adjusted_mutual_info_score, mutual_info_score


def table(path):
    return pd.read_csv(path, sep="\t")


def cliques(*names, size=5):
    return [(f"{name}{a}", f"{name}{b}") for name in names for a in range(size) for b in range(a)]


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_the_vertex_table_equals_the_brain_connectivity_toolbox():
    rows = [(*row, 1 + at % 7 / 3) for at, row in enumerate(read_rows(lfr_graph(300)))]
    run("cluster", write_rows("graph", rows), "--vertex-table", "vertices.tsv")
    found, matrix = table("vertices.tsv"), np.zeros((300, 300))
    for source, target, weight in rows:
        matrix[int(source), int(target)] = matrix[int(target), int(source)] = weight
    assert list(found) == ["vertex", "community", "inside_share", "participation", "within_z"]
    assert np.allclose(found.participation, bct.participation_coef(matrix, found.community.to_numpy()))
    assert np.allclose(found.within_z, bct.module_degree_zscore(matrix, found.community.to_numpy()))


@pytest.mark.parametrize("name", ["graph.tsv", "graph.csv", "graph.json", "graph.graphml"])
@pytest.mark.parametrize("flags", [[], ["--directed"]])
def test_the_singletons_of_the_community_graph_have_the_same_modularity(name, flags):
    found = summary("cluster", KARATE, *flags, "--vertices", write("more", "99\n"), "--community-graph", name)
    singletons = write_rows("singletons", ((c, c) for c in range(found["communities"])))
    scored = summary("score", name, singletons, *flags)
    assert scored["modularity"] == pytest.approx(found["modularity"])
    assert scored["communities"] == found["communities"]


def test_the_community_table_has_the_columns_of_its_options():
    graph = write_rows("graph", [*cliques("=a", "b"), ("=a0", "b0")])
    run(
        "cluster",
        graph,
        "--community-table",
        "plain.json",
        "--report",
        "page.html",
        "--fixed",
        write("fixed", "b0 x\n"),
    )
    first, second = json.loads(Path("plain.json").read_text())
    assert first == {
        "community": "x",
        "size": 5,
        "volume": 21,
        "inside_weight": 10,
        "cut_weight": 1,
        "conductance": 1 / 21,
        "modularity": pytest.approx(10 / 21 - 1 / 4),
        "nearest": second["community"],
        "central": [f"b{v}" for v in range(5)],
    }
    run("cluster", KARATE, "--split-above", 6, "--consensus", 3, "--community-table", "all.tsv")
    found = table("all.tsv")
    assert list(found)[9:] == ["level", "parent", "depth", "stability"]
    assert (found.parent.isna() == found.stability.notna()).all()
    assert set(found.groupby("level")["size"].sum()) == {34}


@pytest.mark.parametrize(
    "text",
    [
        "a b\nc\nNew York\n",
        "name\nc\nNew York\n",
        "id,title\n1,a b\n2,c\n3,New York\n",
        "degree\tnode\n1\tc\n0\tNew York\n",
    ],
)
def test_a_list_or_table_adds_isolated_vertices(text):
    found = labels_of(write("graph.csv", "source,target\na b,c\n"), "--vertices", write("vertices", text))
    assert found == {"a b": 0, "c": 0, "New York": 1}


def test_a_measure_is_not_taken_for_the_vertices():
    for text in "id,degree\n10,1\n11,2\n12,1\n", "cell\n10\n11\n12\n":
        assert list(labels_of(write("graph", "1 2\n"), "--vertices", write("vertices", text))) == [
            "1",
            "2",
            "10",
            "11",
            "12",
        ]


@pytest.mark.parametrize("flag", ["--output", "--levels", "--vertex-table"])
@pytest.mark.parametrize("name", ["state.tsv", "state.json"])
def test_an_id_is_not_used_again_days_after_it_vanished(flag, name):
    run("cluster", write_rows("graph", cliques("a", "b", "c")), flag, name)
    used = {0, 1, 2}
    for names in "ab", "ab", "abd", "ab", "abe":
        found = summary(
            "cluster", write_rows("graph", cliques(*names)), "--previous", name, flag, f"next.{name}"
        )
        for written in Path().glob("next.*"):
            written.rename(written.name.removeprefix("next."))
        assert len(found["changes"]["appeared"]) == len(names) - 2
        assert used.isdisjoint(found["changes"]["appeared"])
        used.update(found["changes"]["appeared"])


def test_levels_and_their_graph_keep_all_that_a_change_did_not_reach():
    rows = read_rows(lfr_graph(1000))
    run("cluster", "lfr.edges", "--split-above", 8, "--levels", "before.tsv")
    update = (
        "--split-above",
        8,
        "--previous",
        "before.tsv",
        "--previous-graph",
        "lfr.edges",
        "--levels",
        "after.tsv",
    )
    assert not any(summary("cluster", "lfr.edges", *update)["changed_by_level"])
    assert Path("after.tsv").read_text() == Path("before.tsv").read_text()
    found = summary(
        "cluster", write_rows("later", [*rows, (1000, 1001)]), *update, "--community-table", "table.tsv"
    )
    assert table("after.tsv")[:1000].equals(table("before.tsv"))
    assert found["changed_by_level"] == [[found["highest_id"]]] * found["levels"]
    assert table("table.tsv").changed.sum() == found["levels"]
    assert summary("score", "later", "after.tsv")["modularity"] == pytest.approx(found["modularity"])


def test_partitions_are_compared_on_their_common_vertices():
    labels, truth = {v: v % 4 for v in range(1, 31)}, {v: v * v % 7 for v in range(5, 40)}
    done = run(
        "score",
        KARATE,
        write_rows("labels", labels.items()),
        "--truth",
        write_rows("truth", truth.items()),
        "--json",
    )
    found, pair = json.loads(done.stdout), [[each[v] for v in range(5, 31)] for each in (labels, truth)]
    assert "on the 26 of 34 vertices" in done.stderr and found["compared_vertices"] == 26
    assert found["ami"] == pytest.approx(adjusted_mutual_info_score(*pair))
    assert found["vi"] == pytest.approx(
        sum(mutual_info_score(each, each) for each in pair) - 2 * mutual_info_score(*pair)
    )


@pytest.mark.parametrize("suffix", ["gml", "graphml", "gexf", "json", "csv"])
def test_the_truth_may_be_an_attribute(suffix):
    # GML numbers the nodes in another order than their labels have.
    club = nx.relabel_nodes(nx.karate_club_graph(), lambda v: 33 - v)
    sides = dict(club.nodes(data="club"))
    graph, flags = f"club.{suffix}", ["--truth-attribute", "club"]
    if suffix == "csv":
        pd.DataFrame({"member": list(sides), "community": 0, "club": list(sides.values())}).to_csv(graph)
        graph, flags = write_rows("graph", club.edges), [*flags, "--truth", graph]
    elif suffix == "json":
        write(graph, json.dumps(nx.node_link_data(club)))
    else:
        getattr(nx, f"write_{suffix}")(club, graph)
    labels = write_rows("labels", ((v, int(side == "Officer")) for v, side in sides.items()))
    assert summary("score", graph, labels, *flags)["ami"] == 1
    assert "'age'" in refused("score", graph, labels, *flags[2:], "--truth-attribute", "age")


def test_a_given_partition_is_drawn_under_its_own_names():
    labels = write_rows("labels", ((v, "<old>" if v < 18 else "new") for v in range(1, 35)))
    run(
        "score",
        KARATE,
        labels,
        "--report",
        "page.html",
        "--figure",
        "figure.svg",
        "--community-table",
        "table.tsv",
    )
    assert "A given partition" in Path("page.html").read_text()
    figure = ElementTree.parse("figure.svg").getroot()
    assert figure.tag == "{http://www.w3.org/2000/svg}svg" and float(figure.attrib["height"]) > 100
    assert figure.findtext(".//{*}title") == "1: community <old>"
    assert sorted(table("table.tsv").community) == ["<old>", "new"]


def test_tiny_components_leave_the_picture_and_the_chart_readable():
    pairs = [(f"a{i}", f"b{i}") for i in range(500)]
    found = summary(
        "cluster",
        write_rows("graph", read_rows(lfr_graph(2000)) + pairs),
        "--figure",
        "figure.svg",
        "--report",
        "page.html",
    )
    assert len(ElementTree.parse("figure.svg").findall(".//{*}circle")) == found["communities"] - 500
    page = Path("page.html").read_text()
    chart = ElementTree.fromstring(page[page.index('<svg id="sizes"') :].partition("</section>")[0])
    assert (
        sum(float(bar.attrib["width"]) for bar in chart.iter("rect") if float(bar.attrib["height"]) > 100)
        > 150
    )


def test_a_local_community():
    graph = write_rows("graph", [*cliques("a", "b", "c"), ("a0", "b0"), ("b1", "c1")])
    assert summary("local", graph, "a3")["members"] == [f"a{v}" for v in range(5)]
    run("local", graph, "a3", "c3", "--max-size", 4, "--output", "members.tsv")
    assert {"a3", "c3"} < set(table("members.tsv").vertex) and len(table("members.tsv")) == 4
    assert "no vertex 'd'" in refused("local", graph, "d")
