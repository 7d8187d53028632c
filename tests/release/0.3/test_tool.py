"""What release 0.3 added to the command line. It needs no GPU."""

import gzip
from pathlib import Path

import known
import pytest
from known import LABELS, MODULARITY, column, columns, has, table, write


@pytest.mark.parametrize("command", ["cluster ring", "score ring truth"])
def test_tables_and_figure(tool, command):
    tool(f"{command} --community-table c.tsv --vertex-table v.tsv --community-graph g.tsv --figure f.svg")
    row = next(row for row in table("c.tsv") if row["size"] == 4)
    assert has(row, **known.COMMUNITY) and sorted(map(int, row["central"])) == [0, 1, 2, 3]
    assert has(table("v.tsv")[0], **known.VERTEX) and "<svg" in Path("f.svg").read_text(encoding="utf-8")
    assert sorted(columns("g.tsv", "source", "target", "weight")) == known.BETWEEN


def test_within_z(tool):
    write("path", [(0, 1), (1, 2)])
    tool("cluster path --resolution 0 --vertex-table v.tsv")
    assert column("v.tsv", "within_z") == pytest.approx([-(0.5**0.5), 2**0.5, -(0.5**0.5)])


def test_min_size_and_vertices(tool):
    write("all", ([v] for v in range(16)))
    assert has(tool("cluster ring --min-size 5 --vertices all --output l.tsv"), vertices=16)
    *others, alone = column("l.tsv")
    assert min(map(others.count, others)) >= 5 and alone not in others


def test_an_update(tool):
    write("later", [*known.CLIQUES, (15, 16)])
    write("lumped", ((v, 7 if v < 10 else 3) for v in range(15)))
    flags = "--previous lumped --previous-graph cliques --highest-id 40"
    found = tool(f"cluster later {flags} --output l.tsv --community-table c.tsv")
    (new,) = found["changed"]
    assert found["highest_id"] == new > 40 and column("l.tsv") == [7] * 10 + [3] * 5 + [new] * 2
    assert columns("c.tsv", "community", "changed") == [(3, False), (7, False), (new, True)]


def test_bound_and_significance(tool):
    for flag in "--bound", "--bound 60":
        found = tool(f"cluster ring {flag} --significance 9")
        assert has(found, bound=MODULARITY, bound_gap=0, optimal=True)
    chance = found["significance"]
    assert has(chance, runs=9, p=0.1, z=(MODULARITY - chance["mean"]) / chance["deviation"])
    assert chance["description_gain"] > 0


@pytest.mark.parametrize(("negative", "modularity"), known.BY_SIGNS.items())
def test_negative(tool, negative, modularity):
    for command in "cluster signed --output l.tsv", "score signed l.tsv":
        assert has(tool(f"{command} --negative {negative}"), communities=2, modularity=modularity)


@pytest.mark.parametrize("graph", ["before --slice after --couple all", "timed --time day --window 10"])
def test_slices(tool, graph):
    write("timed", [("from", "to", "day"), *known.TIMED])
    found = tool(f"cluster {graph} --coupling 0.1 --output l.tsv")
    assert has(found, slices=2, communities=2) and len(found["slice_names"]) == 2
    rows = {(v, s, label) for s, row in enumerate(known.SLICED) for v, label in enumerate(row) if label >= 0}
    assert set(columns("l.tsv", "vertex", "slice", "community")) == rows and found["mean_flexibility"] > 0
    assert tool(f"cluster {graph} --coupling 100")["mean_flexibility"] == 0


def test_comparisons(tool):
    write("some", enumerate(LABELS[:12]))
    assert has(tool("score ring truth --truth some"), ami=1, vi=0, compared_vertices=12)
    write("two", [("vertex", "cluster", "kind"), *((v, label, "all") for v, label in enumerate(LABELS))])
    assert has(tool("score ring truth --truth two --truth-attribute kind"), ami=0, vi=known.ENTROPY)


def test_local(tool):
    found = tool("local ring 1 11 --resolution 1 --seed 2 --output m.tsv")
    assert found["size"] == 9 and sorted(map(int, found["members"])) == [0, 1, 2, 3, *range(10, 15)]
    assert tool("local ring 1 --min-size 6 --max-size 6")["size"] == 6 and Path("m.tsv").exists()


def test_more_files(tool):
    Path("g.json").write_text('{"nodes":[{"id":"+a"},{"id":"b"}],"links":[{"source":"+a","target":"b"}]}')
    assert tool("cluster g.json --no-formula-guard --output l.csv.gz")["reading"]["format"] == "json"
    assert b"\n+a,0" in gzip.decompress(Path("l.csv.gz").read_bytes())
    write("l.clu", [("*Vertices", 15), *([label + 1] for label in LABELS)])
    assert has(tool("score ring l.clu"), modularity=MODULARITY)


def test_bad_usage(tool):
    for arguments in "signed", "ring --output l.xlsx", "ring --min-size 5 --max-size 4", "ring --window 2":
        assert tool(f"cluster {arguments}", status=2)
