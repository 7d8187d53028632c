"""What release 0.2 added to the command line. It needs no GPU."""

import gzip
import json
from collections import Counter
from pathlib import Path

import pytest
from known import (
    ACROSS,
    BARBER,
    BASKETS,
    BOUGHT,
    BOWTIE,
    COARSE,
    FINE,
    HALVES,
    LABELS,
    LAYER,
    MODULARITY,
    PAIRS,
    PREVIOUS,
    RING,
    THIRDS,
    WEIGHED,
    WINGS,
    check_ranges,
    column,
    groups,
    has,
    is_page,
    labels,
    table,
    tangle,
    unordered,
    write,
)


@pytest.fixture(autouse=True)
def _inputs(_in_an_empty_folder):
    write("ring.edges", RING)
    write("ring.truth", enumerate(LABELS))
    write("tangle.edges", tangle(200))
    write("layer.edges", LAYER)


@pytest.fixture
def summary(tool):
    return lambda *arguments: json.loads(tool(*arguments, "--json"))


def largest(name):
    return max(Counter(column(name)).values())


def edges_in(name):
    return [line.split() for line in Path(name).read_text().splitlines() if not line.startswith("#")]


def test_help(tool):
    assert "profile" in tool("--help") and "--resolutions" in tool("profile --help")


def test_the_summary(summary, monkeypatch):
    found = summary("cluster ring.edges --resolution 0.5")
    assert found["resolution"] == 0.5
    assert has(found["reading"], format="edges", weight=None, weighted=False, directed=False)
    Path("arcs.csv").write_text("count,to,from\n4,b,a\n2,c,b\n4,d,c\n")
    for command in "cluster arcs.csv --output l.tsv", "score arcs.csv l.tsv":
        reading = summary(command, "--directed")["reading"]
        assert has(reading, source="from", target="to", weight="count", weighted=True, directed=True)
    monkeypatch.setenv("COMMDET_PARALLEL_TIME", "1")
    seconds = summary("cluster ring.edges")["seconds"]
    assert 0 <= seconds["parallel"] <= seconds["cluster"]


def test_a_number_of_communities_from_leiden(summary):
    found = summary("cluster ring.edges --communities 2 --output l.tsv")
    assert found["communities"] == 2 and found["resolution"] < 1
    assert has(
        summary("score ring.edges l.tsv --resolution", found["resolution"]), modularity=found["modularity"]
    )


def test_sizes_and_vertex_weights(tool, summary):
    write("twos", [("vertex", "age", "weight"), *((v, 30 + v, 2) for v in range(15))])
    for flags in "--max-size 4", "--max-size 8.5 --vertex-weights twos":
        tool("cluster ring.edges --output l.tsv", flags)
        assert largest("l.tsv") == 4
    for command in "cluster ring.edges", "score ring.edges ring.truth":
        found = summary(command, "--objective cpm --resolution 0.1 --vertex-weights twos")
        assert has(found, quality=WEIGHED, modularity=MODULARITY)


def test_fixed(tool):
    write("some", [(1, "few"), (6, "many"), (7, -1)])
    tool("cluster ring.edges --fixed some --output l.tsv")
    found = column("l.tsv")
    assert found == ["few"] * 4 + ["many"] * 6 + [found[14]] * 5 and found[14] >= 0


def test_previous(summary):
    write("before", PREVIOUS.items())
    changes = summary("cluster ring.edges --previous before --output l.tsv")["changes"]
    (new,), (merged,), (split,) = changes["appeared"], changes["merged"], changes["split"]
    assert new > 20 and column("l.tsv") == [new] * 4 + [7] * 6 + [3] * 5 and changes["vanished"] == [5, 20]
    assert (merged["from"], merged["to"], split["from"], split["to"]) == (5, 3, 7, new)
    write("named", ((v, f"team{label}") for v, label in PREVIOUS.items()))
    changes = summary("cluster ring.edges --previous named")["changes"]
    assert set(changes["vanished"]) == {"team5", "team20"} and changes["merged"][0]["to"] == "team3"


def test_split_above(summary):
    write("pairs.edges", PAIRS)
    assert has(summary("cluster pairs.edges --split-above 7 --levels l.tsv"), levels=2, communities=3)
    assert (column("l.tsv", "level0"), column("l.tsv", "level1")) == (FINE, COARSE)


def test_consensus(summary):
    found = summary("cluster tangle.edges --consensus 4 --threads 1 --confidence c.tsv --output l.tsv")
    firmness = column("c.tsv", "confidence")
    assert labels("c.tsv") == labels("l.tsv") and 0 <= min(firmness) < max(firmness) <= 1
    assert has(found, mean_confidence=sum(firmness) / 200)


def test_bipartite(summary):
    write("bought.edges", BOUGHT)
    Path("bought.csv").write_text(",jam,tea,nails,oil\nann,1,1,0,0\nbob,1,1,1,0\ncy,0,0,1,1\ndee,0,0,1,1\n")
    for graph in "bought.edges", "bought.csv --format matrix":
        assert has(summary("cluster", graph, "--bipartite --output l.tsv"), modularity=BARBER)
        assert groups("l.tsv") == unordered(BASKETS)
        assert has(summary("score", graph, "l.tsv --bipartite"), modularity=BARBER)


def test_layers(tool, summary):
    flags = "--layer layer.edges --layer ring.edges --layer-weights 2,0.01,1"
    expected = 3 * MODULARITY + 0.01 * ACROSS
    assert has(summary("cluster ring.edges", flags), layers=3, edges=34, modularity=expected)
    assert has(summary("score ring.edges ring.truth", flags), modularity=expected)
    tool("cluster ring.edges --layer layer.edges --layer-weights 0.01,2 --output l.tsv")
    assert column("l.tsv") == THIRDS


def test_coarsen(tool):
    tool("cluster tangle.edges --method greedy --coarsen 12 --threads 1 --dendrogram tree.json")
    heights = [merge[2] for merge in table("tree.json")]
    assert len(heights) == 199 and 0 < sum(height > 0 for height in heights) < 12


def test_overlap_and_f1(tool, summary):
    write("bowtie.edges", BOWTIE)
    write("wings", map(sorted, WINGS))
    tool("cluster bowtie.edges --overlap --output l.tsv")
    assert groups("l.tsv") == unordered(map(str, wing) for wing in WINGS)
    assert has(summary("score bowtie.edges l.tsv --truth wings"), f1=1, overlapping_vertices=1, communities=2)
    write("whole", ((v, "all") for v in range(15)))
    matches = [2 * size / (size + 15) for size in (4, 5, 6)]
    found = summary("score ring.edges ring.truth --truth whole")
    assert has(found, f1=(sum(matches) / 3 + max(matches)) / 2)


def test_labels_among_other_columns(summary):
    write("cells", [("depth", "cluster", "cell"), *((100 + v, label, v) for v, label in enumerate(LABELS))])
    assert has(summary("score ring.edges cells"), modularity=MODULARITY)


def test_profile(tool, summary):
    found = summary("profile ring.edges --seed 3 --threads 1 --output p.tsv --labels l.tsv --report p.html")
    rows = found["partitions"]
    check_ranges(rows, 0.1, 10)
    assert has(found, vertices=15, edges=34, loops=0, method="leiden", seed=3)
    assert found["reading"]["format"] == "edges" and {"read", "profile"} <= found["seconds"].keys()
    assert [row["recommended"] for row in rows] == [i == found["recommended"] for i in range(len(rows))]
    assert has(rows[found["recommended"]], communities=3, modularity=MODULARITY, stability=1)
    assert all(has(row, **written) for row, written in zip(rows, table("p.tsv"), strict=True))
    assert column("l.tsv") == LABELS and is_page("p.html")
    narrow = "profile ring.edges --resolutions 0.5:2 --samples 3 --seeds 2 --backend cpu --threads 1"
    check_ranges(summary(narrow, "--max-size 4 --effort fast --labels l.tsv")["partitions"], 0.5, 2)
    assert largest("l.tsv") <= 4 and "0.543" in tool(narrow, "--method greedy")


GEXF = """<?xml version="1.0" encoding="UTF-8"?>
<gexf xmlns="http://gexf.net/1.3" version="1.3"><graph defaultedgetype="undirected">
<nodes><node id="a" label="A"/><node id="b" label="B"/>
<node id="c" label="C"/><node id="d" label="D"/></nodes>
<edges><edge source="a" target="b" weight="4"/><edge source="b" target="c" weight="2"/>
<edge source="c" target="d" weight="4"/></edges></graph></gexf>
"""
# The halves of this path have modularity 0.3 with its weights, and 1/6 without.
FILES = [
    ("gexf", "path.gexf", GEXF, 0.3),
    ("matrix", "path.csv", ",a,b,c,d\na,NA,4,,0\nb,4,NA,2,0\nc,0,2,NA,4\nd,0,0,4,NA\n", 0.3),
    ("ncol", "path.ncol", "a b 2\nb c\nc d 2\n", 0.3),
    ("sif", "path.sif", "b binds a c\nc binds d\n", 1 / 6),
]


@pytest.mark.parametrize(("form", "name", "text", "modularity"), FILES, ids=[row[0] for row in FILES])
def test_formats(summary, form, name, text, modularity):
    Path(name).write_text(text)
    Path("packed").write_bytes(gzip.compress(text.encode()))
    for graph in name, f"packed --format {form}":
        found = summary("cluster", graph, "--output l.tsv")
        assert has(found, edges=3, modularity=modularity) and found["reading"]["format"] == form
        assert labels("l.tsv") == dict(zip("abcd", HALVES, strict=True))


@pytest.mark.parametrize(
    ("text", "names"),
    [
        (":END_ID,:START_ID,strength\nb,a,4\nc,b,2\nd,c,4\n", "abcd"),
        (",gene_a,gene_b,score\n0,a,b,4\n1,b,c,2\n2,c,d,4\n", "abcd"),
        ("# weight source target\n4 a b\n2 b c\n4 c d\n", "abcd"),
        ("source,target,weight\na,b,4\nb,c,2\nc,d,4\ne,,\n", "abcde"),
        ("1 2.0 4\n2 3 2\n3.0 1e+05 4\n", ["1", "2", "3", "100000"]),
    ],
    ids=["neo4j", "index", "commented header", "missing end", "whole numbers"],
)
def test_edge_lists(summary, text, names):
    Path("rows").write_text(text)
    assert has(summary("cluster rows --output l.tsv"), edges=3, modularity=0.3)
    assert column("l.tsv", "vertex") == list(names)


def test_generate_knn(tool, summary):
    knn = "generate knn --vertices 200 --neighbours 6 --groups 4"
    tool(knn, "--seed 1 --output knn.edges --truth knn.tsv")
    assert (
        Path("knn.edges").read_text() == tool(knn, "--seed 1 --output -") != tool(knn, "--seed 2 --output -")
    )
    assert all(0 < float(weight) <= 1 for _, _, weight in edges_in("knn.edges"))
    found = summary("cluster knn.edges")
    assert found["vertices"] == 200 and 200 * 5 / 2 <= found["edges"] <= 200 * 5
    planted = summary("score knn.edges knn.tsv")
    assert planted["communities"] == 4 and planted["modularity"] > 0.1


def test_generate_rmat(tool):
    rmat = "generate rmat --vertices 500 --average-degree 8"
    tool(rmat, "--seed 1 --output r.edges")
    assert (
        Path("r.edges").read_text() == tool(rmat, "--seed 1 --output -") != tool(rmat, "--seed 2 --output -")
    )
    degrees = Counter(end for edge in edges_in("r.edges") for end in edge[:2])
    assert len(degrees) <= 500 and 5 < degrees.total() / 500 < 9 and max(degrees.values()) > 40


def test_generate_overlapping(tool):
    tool("generate lfr --vertices 500 --overlapping 0.1 --memberships 3 --seed 1 --output g --truth l.tsv")
    by_memberships = Counter(Counter(column("l.tsv", "vertex")).values())
    assert by_memberships.total() == 500 and max(by_memberships) == 3 and 35 <= by_memberships[3] <= 65


@pytest.mark.parametrize(
    "command",
    [
        "cluster ring.edges --communities 2 --max-size 4",
        "cluster ring.edges --confidence c.tsv",
        "cluster ring.edges --bipartite",
        "cluster ring.edges --fixed no-such-file",
        "cluster ring.edges --layer layer.edges --layer-weights 1",
        "profile ring.edges --resolutions 2:1",
    ],
)
def test_bad_usage(tool, command):
    tool(command, status=2)


def test_ranks_find_what_one_process_finds(summary, mpirun, mpi_program):
    rows = [(f"v{u}", f"v{v}", 1 + u % 3) for u, v in tangle(60)]
    write("whole", [("from", "to", "weight"), *rows])
    Path("parts").mkdir()
    for part in range(3):
        write(f"parts/{part}", [("from", "to", "weight"), *rows[40 * part : 40 * part + 40]])
    Path("parts/_SUCCESS").write_text("no edge list\n")
    write("start", ((f"v{v}", v // 3) for v in range(60)))
    flags = (
        "--method leiden --directed --objective cpm --resolution 0.1 --effort fast --seed 5 --initial start"
    )
    flags += " --backend cpu --threads 1 --memory-limit 1G --time-limit 600"
    alone = summary("cluster whole", flags, "--output one.csv --levels one.tsv")
    found = json.loads(
        mpirun(mpi_program, "cluster parts", flags, "--output two.csv --levels two.tsv --json")
    )
    assert table("two.csv") == table("one.csv") and table("two.tsv") == table("one.tsv")
    same = "vertices edges loops method backend seed resolution modularity quality communities timed_out"
    assert has(found, ranks=2, **{key: alone[key] for key in same.split()})
    assert found["peak_resident_bytes"] > 0 and {"read", "cluster"} <= found["seconds"].keys()
    traffic = found["traffic"]
    assert traffic["sweeps"] >= 0
    for key in "bytes", "collectives":
        assert traffic[key] > 0 and 0 <= traffic[f"{key}_in_sweeps"] <= traffic[key]


def test_a_fault_on_one_rank_gives_its_status_on_all(mpirun, mpi_program):
    write("faulty.edges", [*((u, v, 1) for u, v in RING), (0, 5, -1)])
    Path("noting.sh").write_text('"$@"\necho $? >>statuses\n')
    mpirun("sh noting.sh", mpi_program, "cluster faulty.edges --output l.tsv")
    assert Path("statuses").read_text().split() == ["2", "2"] and not Path("l.tsv").exists()
