"""The flags that steer leiden or change its objective, in cluster and score."""

import csv
import json
from collections import Counter
from pathlib import Path

import networkx as nx
import pytest
from harness import (
    KARATE,
    labels_of,
    lfr_graph,
    modularity,
    parse_labels,
    read_rows,
    refused,
    run,
    summary,
    write,
    write_rows,
)


def cliques(*prefixes: str) -> list[tuple[str, str]]:
    """Five vertices for each prefix, such as a0 to a4. The cliques form a path."""
    inside = [(f"{each}{u}", f"{each}{v}") for each in prefixes for v in range(5) for u in range(v)]
    return inside + [(f"{prefixes[i - 1]}4", f"{prefixes[i]}0") for i in range(1, len(prefixes))]


def column(path: str, name: str) -> dict[str, str]:
    with Path(path).open() as file:
        rows = csv.DictReader(file, delimiter="," if path.endswith(".csv") else "\t")
        return {row["vertex"]: row[name] for row in rows}


def test_a_count_reports_its_resolution() -> None:
    found = summary("cluster", KARATE, "--communities", 7, "--output", "labels")
    labels = parse_labels(Path("labels").read_text())
    assert found["communities"] == len(set(labels.values())) == 7
    assert found["resolution"] > 1
    assert found["modularity"] == pytest.approx(modularity(read_rows(KARATE), labels, found["resolution"]))
    assert "at resolution" in run("cluster", KARATE, "--communities", 7).stdout
    assert summary("cluster", KARATE, "--resolution", 0.5)["resolution"] == 0.5


def test_a_size_limit_counts_vertices_or_their_weights() -> None:
    assert max(Counter(labels_of(KARATE, "--max-size", 6).values()).values()) == 6
    weights = {str(v): 1 + v % 4 for v in range(34, 0, -1)}
    flags = ["--vertex-weights", write_rows("weights", weights.items()), "--max-size"]
    sizes: Counter[int] = Counter()
    for vertex, label in labels_of(KARATE, *flags, 12.5).items():
        sizes[label] += weights[vertex]
    assert 9 < max(sizes.values()) <= 12.5


def test_constant_potts_with_vertex_weights() -> None:
    graph = write_rows("graph", cliques("a", "b"))
    weights = write_rows("weights", ((f"{each}{v}", w) for each, w in (("b", 2), ("a", 1)) for v in range(5)))
    flags = ["--objective", "cpm", "--resolution", 0.1, "--vertex-weights", weights]
    found = summary("cluster", graph, *flags, "--output", "labels")
    assert found["quality"] == pytest.approx(20 - 0.1 * (5 * 4 + 10 * 9) / 2)
    scores = summary("score", graph, "labels", *flags)
    assert (scores["quality"], scores["modularity"]) == pytest.approx((found["quality"], found["modularity"]))


@pytest.mark.parametrize(
    ("ids", "in_json"),
    [
        (("2147483647", "70"), int),
        (("123456789012", "-5"), int),
        (("T cell, <b>", "0"), str),
        (("007", "7"), str),
    ],
)
def test_fixed_labels_reach_every_file(ids: tuple[str, str], in_json: type) -> None:
    graph = write_rows("graph", cliques("a", "b", "c"))
    fixed = write("fixed.tsv", f"vertex\tcommunity\nc1\t{ids[0]}\na2\t{ids[1]}\n")
    flags = ["cluster", graph, "--fixed", fixed]
    others = ["--levels", "levels.tsv", "--consensus", 2, "--confidence", "sure.csv", "--report", "page.html"]
    found = summary(*flags, "--output", "labels.tsv", *others)
    labels = column("labels.tsv", "community")
    assert {vertex[0]: label for vertex, label in labels.items()} == {
        "a": ids[1],
        "b": labels["b0"],
        "c": ids[0],
    }
    assert len(set(labels.values())) == found["communities"] == 3
    assert column("sure.csv", "community") == labels
    assert column("levels.tsv", Path("levels.tsv").read_text().split("\n")[0].split()[-1]) == labels
    assert f"c3: community {ids[0].replace('<b>', '&#60;b&#62;')}" in Path("page.html").read_text()
    typed = {vertex: in_json(label) for vertex, label in labels.items()}
    rows = json.loads(run(*flags, "--output", "-", "--output-format", "json").stdout)
    assert {row["vertex"]: row["community"] for row in rows} == typed
    run(*flags, "--output", "labels.graphml")
    assert dict(nx.read_graphml("labels.graphml").nodes(data="community")) == typed


def test_minus_one_is_no_label() -> None:
    graph = write_rows("graph", cliques("a", "b", "c"))
    done = run("cluster", graph, "--fixed", write("fixed", "a0 -1\nc0 -1\nb0 9\n"), "--output", "-")
    assert "-1 is read as no label" in done.stderr
    assert sorted(set(parse_labels(done.stdout).values())) == [0, 1, 9]


@pytest.mark.parametrize("ids", [(2_000_000_000, 5, 40), ("east", "west", "north")])
def test_an_update_keeps_ids_and_lists_the_changes(ids: tuple[object, ...]) -> None:
    before = zip("abc", ids, strict=True)
    previous = write_rows("labels.tsv", ((f"{each}{v}", label) for each, label in before for v in range(5)))
    graph = write_rows("graph", cliques("a", "b", "d"))
    text = run("cluster", graph, "--previous", previous, "--report", "page.html").stdout
    changes = summary("cluster", graph, "--previous", previous, "--output", previous)["changes"]
    labels = column("labels.tsv", "community")
    assert (labels["a3"], labels["b3"]) == (str(ids[0]), str(ids[1]))
    assert labels["d3"] not in map(str, ids)
    assert changes == {
        "appeared": [type(ids[0])(labels["d3"])],
        "vanished": [ids[2]],
        "merged": [],
        "split": [],
    }
    for shown in text, Path("page.html").read_text():
        assert f"vanished: {ids[2]}" in shown
    assert "no community appeared" in run("cluster", graph, "--previous", previous).stdout


def test_an_update_names_merges_and_splits() -> None:
    graph = write_rows("graph", cliques("a", "b", "c"))
    rows = [(f"{each}{v}", 10 if each != "c" else 20 if v else 30) for each in "abc" for v in range(5)]
    changes = summary("cluster", graph, "--previous", write_rows("previous", rows))["changes"]
    assert (changes["merged"], changes["split"]) == ([{"from": 30, "to": 20}], [{"from": 10, "to": 31}])


def test_split_above_writes_nested_levels() -> None:
    found = summary("cluster", KARATE, "--split-above", 6, "--levels", "levels.tsv", "--report", "page.html")
    levels = [column("levels.tsv", f"level{level}") for level in range(found["levels"])]
    assert {vertex: int(label) for vertex, label in levels[-1].items()} == labels_of(KARATE)
    assert len(set(levels[0].values())) > found["communities"]
    assert len({tuple(level[v] for level in levels) for v in levels[0]}) == len(set(levels[0].values()))


def test_consensus_writes_the_confidence() -> None:
    graph = lfr_graph(500, "--mixing", 0.6)
    found = summary("cluster", graph, "--consensus", 8, "--confidence", "sure.tsv", "--report", "page.html")
    values = [float(value) for value in column("sure.tsv", "confidence").values()]
    assert 0 <= min(values) < max(values) <= 1
    assert found["mean_confidence"] == pytest.approx(sum(values) / 500)
    assert "<th>Confidence" in Path("page.html").read_text()


def test_bipartite_is_barbers_modularity() -> None:
    rows = [
        (f"user{u}", f"film{f}") for u in range(6) for f in range(4) if u // 3 == f // 2 or u + f == 8 - u
    ]
    graph = write_rows("graph", rows)
    found = summary("cluster", graph, "--bipartite", "--output", "labels")
    labels = parse_labels(Path("labels").read_text())
    assert found["communities"] == 2
    assert found["modularity"] == pytest.approx(modularity(rows, labels, directed=True))
    assert summary("score", graph, "labels", "--bipartite")["modularity"] == pytest.approx(
        found["modularity"]
    )


@pytest.mark.parametrize(
    ("name", "head"),
    [
        ("graph.mtx", "%%MatrixMarket matrix coordinate pattern general\n2 3 3"),
        ("out.graph1", "% bip unweighted"),
    ],
)
def test_bipartite_files_number_each_side_from_one(name: str, head: str) -> None:
    found = summary("cluster", write(name, f"{head}\n1 1\n1 2\n2 3\n"), "--bipartite")
    assert (found["vertices"], found["edges"], found["modularity"]) == (5, 3, pytest.approx(4 / 9))


@pytest.mark.parametrize("directed", [False, True])
def test_layers_are_aligned_by_name(directed: bool) -> None:
    first = [*cliques("b", "d"), ("b1", "b1")]
    second = [(u, v, 1 + int(v[1])) for u, v in [*cliques("d", "a", "c"), ("a2", "a2")]]
    flags = ["--layer", write_rows("second", second), "--layer-weights", "2,0.5", *["--directed"] * directed]
    found = summary(
        "cluster", write_rows("first", first), *flags, "--output", "labels", "--report", "page.html"
    )
    labels = parse_labels(Path("labels").read_text())
    assert (found["vertices"], found["layers"], found["communities"]) == (20, 2, 4)
    expected = 2 * modularity(first, labels, 1, directed) + 0.5 * modularity(second, labels, 1, directed)
    assert found["modularity"] == pytest.approx(expected)
    assert summary("score", "first", "labels", *flags)["modularity"] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--bipartite", "vertex 'a1' is both"),
        ("--fixed same --max-size 2", "vertex 'b"),
        ("--vertex-weights weights --max-size 3", "vertex 'b4'"),
        ("--vertex-weights weights", "vertex weights apply only"),
        ("--fixed strangers", "no vertex 'x'"),
        ("--previous strangers", "none of its vertices"),
        ("--fixed same --output same", "twice"),
        ("--layer same --output same", "twice"),
        ("--previous same --community-table same", "twice"),
        ("--layer - --fixed -", "standard input"),
        ("--layer graph --layer-weights 1", "1 layer weights for 2 layers"),
        ("--previous-graph graph", "needs --previous"),
        ("--previous same --previous-graph graph --consensus 2", "cannot also have"),
        ("--overlap --vertex-table out", "no tables"),
        ("--min-size 4 --max-size 3", "above the size limit"),
        ("--confidence out", "--consensus"),
        ("--method greedy --max-size 5", "only to leiden"),
    ],
)
def test_refusals_name_their_cause(flags: str, cause: str) -> None:
    write("same", "b0 1\nb1 1\nb2 1\n")
    write("strangers", "x 1\ny 2\n")
    write_rows(
        "weights", ((f"{each}{v}", 9 if (each, v) == ("b", 4) else 1) for each in "ab" for v in range(5))
    )
    assert cause in refused("cluster", write_rows("graph", cliques("a", "b")), *flags.split())
