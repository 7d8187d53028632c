"""--report"""

from collections import Counter
from itertools import combinations

import pytest
from harness import ALL_METHODS, KARATE, labels_of, lfr_graph, path_graph, read_rows, run, write, write_rows
from pages import Page


def page_of(graph, *flags):
    run("cluster", graph, *flags, "--report", "page.html")
    return Page()


def discs_of(page):
    return [
        (complex(int(d["cx"]), int(d["cy"])), float(d["r"]), d["fill"]) for d in page.marks("graph", "circle")
    ]


@pytest.mark.parametrize("method", ALL_METHODS)
def test_karate(method):
    page = page_of(KARATE, "--method", method)
    labels = labels_of(KARATE, "--method", method)
    assert page.figures.keys() == {"graph", "sizes", "quality"} | (
        {"dendrogram"} if method not in ("leiden", "adclust") else set()
    )
    colours = [bar["fill"] for bar in page.marks("sizes", "rect")]
    assert [colours.index(disc["fill"]) for disc in page.marks("graph", "circle")] == list(labels.values())
    inside = Counter(v for edge in read_rows(KARATE) if labels[edge[0]] == labels[edge[1]] for v in edge)
    degree = Counter(v for edge in read_rows(KARATE) for v in edge)
    assert len(page.rows) == len(colours) + 1
    for community, size, share, closest, *leaders in page.rows[1:]:
        members = [v for v in labels if labels[v] == int(community)]
        assert int(size) == len(members)
        assert share == f"{sum(inside[v] for v in members) / sum(degree[v] for v in members):.0%}"
        links = Counter(
            labels[u] for edge in read_rows(KARATE) for v, u in (edge, edge[::-1]) if v in members
        )
        del links[int(community)]
        assert links[int(closest)] == max(links.values())
        assert leaders == sorted(members, key=lambda v: -inside[v])[:5]


@pytest.mark.linux
def test_names_stay_text():
    names = ["<script>alert(1)</script>", "</title></svg><img/src=x>", "a&amp;'b", "é" * 100]
    graph = write("<b>.tsv", "".join(f"{names[0]}\t{name}\n" for name in names[1:]))
    page = page_of(graph, "--method", "greedy", "--no-header")
    assert not page.tags.keys() & {"script", "img", "b"}
    assert set(page.rows[1][4:]) == {*names[:3], "é" * 30 + "…" + "é" * 30}


@pytest.mark.parametrize("method", ["leiden", "greedy"])
def test_a_large_graph_makes_a_small_page(method):
    page = page_of(path_graph(200_000), "--method", method)
    assert len(page.marks("graph", "circle")) == len(page.rows) - 1 == 200
    assert len(page.text) < 200_000


@pytest.mark.parametrize("rows", ["0 0 0", "1 1 0", "5 5 0", "2 2 1\n2 1", "4 4 2\n1 1\n3 2"])
@pytest.mark.parametrize("flags", [[], ["--method", "spectral"], ["--method", "local-merge", "--overlap"]])
def test_tiny_graphs(rows, flags):
    page = page_of(write("tiny.mtx", f"%%MatrixMarket matrix coordinate pattern symmetric\n{rows}\n"), *flags)
    assert sum(int(row[1]) for row in page.rows[1:]) == int(rows[0])


def test_names_lie_by_their_discs_and_not_on_each_other():
    page = page_of(write_rows("graph", ((f"member{u}", f"member{v}") for u, v in read_rows(KARATE))))
    discs = dict(zip(labels_of("graph"), discs_of(page), strict=True))
    names = {
        mark["text"]: complex(int(mark["x"]), int(mark["y"]) - 4) for mark in page.marks("graph", "text")
    }
    assert len(names) > 30
    for name, place in names.items():
        centre, radius, _ = discs[name]
        assert abs(place - centre) < radius + 40
    assert all(abs((a - b).real) > 45 or abs((a - b).imag) > 10 for a, b in combinations(names.values(), 2))
    assert discs["member34"][1] > 2.5 * discs["member12"][1]


@pytest.mark.parametrize(
    "flags", ["", "--previous old", "--communities 9", "--max-size 30", "--split-above 30"]
)
def test_a_report_changes_no_label(flags):
    run("cluster", lfr_graph(600, "--mixing", 0.6), "--effort", "fast", "--seed", 1, "--output", "old")
    assert labels_of("lfr.edges", *flags.split(), "--report", "page.html") == labels_of(
        "lfr.edges", *flags.split()
    )


def test_heavier_edges_are_wider():
    page = page_of(write("graph", "0 1 1\n1 2 10\n2 3 100\n"))
    ends = [f"{place.real:.0f} {place.imag:.0f}" for place, _, _ in discs_of(page)]
    widths = [
        float(path["stroke-width"])
        for v in range(3)
        for path in page.marks("graph", "path")
        if f"M{ends[v + 1]}L{ends[v]}" in path["d"]
    ]
    assert widths[0] < widths[1] < widths[2]


def test_neighbouring_communities_differ_in_colour_and_leave_room_for_their_link():
    page = page_of(path_graph(20_000))
    discs = discs_of(page)
    assert len(discs) > 100
    assert all(discs[int(row[0])][2] != discs[int(row[3])][2] for row in page.rows[1:])
    assert min(abs(a[0] - b[0]) - a[1] - b[1] for a, b in combinations(discs, 2)) > 3
