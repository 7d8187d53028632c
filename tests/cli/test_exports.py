"""Tables as other programs export them: fixed samples, and seeded tables whose meaning is known."""

import csv
import json
import random
import re
import subprocess
from collections import Counter
from pathlib import Path

import pytest
from harness import PATIENCE, PROGRAM, as_read, refused, run, summary, write

EXPORTS = Path(__file__).parent / "exports"
CASES = list(csv.DictReader((EXPORTS / "expected.tsv").read_text().splitlines(), delimiter="\t"))
Edges = dict[tuple[str, str], float]


def check_case(case: dict[str, str], path: Path) -> None:
    """`must` is read, read or tell (a message may stand in for the result), refuse, or score."""
    words = [EXPORTS / word if (EXPORTS / word).is_file() else word for word in case["with"].split()]
    if case["must"] == "refuse":
        assert re.search(case["message_matches"], refused("cluster", path, *words))
        return
    arguments = ["score", *words, path] if case["must"] == "score" else ["cluster", path, *words]
    done = subprocess.run([PROGRAM, *arguments, "--json"], capture_output=True, text=True, timeout=PATIENCE)
    if case["must"] == "read or tell" and re.search(
        case["message_matches"], done.stderr.replace(path.name, "")
    ):
        assert done.returncode in (0, 2)
        return
    assert done.returncode == 0, done.stderr
    found = json.loads(done.stdout)
    for key in ["vertices", "edges", "modularity"]:
        if case[key]:
            assert found[key] == pytest.approx(float(case[key]), abs=1e-4), done.stderr


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_exports(case):
    check_case(case, EXPORTS / case["file"])
    windows = (EXPORTS / case["file"]).read_text().replace("\n", "\r\n").encode("utf-16")
    check_case(case, write(case["file"], windows))


def random_edges(seed: int, vertices: int, edges: int, named: bool) -> list[tuple[str, str, int]]:
    rng = random.Random(seed)
    pairs = {tuple(sorted(rng.sample(range(1, vertices + 1), 2))) for _ in range(edges)}
    rows = [
        (f"n{a}" if named else str(a), f"n{b}" if named else str(b), rng.randint(1, 9))
        for a, b in sorted(pairs)
    ]
    if seed % 2:
        rng.shuffle(rows)
    return rows


def meaning(rows: list[tuple[str, str, int]], weighted: bool) -> Edges:
    return {(min(a, b), max(a, b)): weight if weighted else 1 for a, b, weight in rows}


# In a row, a and b are the ends, w is the weight, i counts the rows, t is a time and k is one of a few kinds.
FORMS = {
    "id,node1,node2": "{i},{a},{b}",
    "edge_id,citing,cited,n": "e{i},{a},{b},{w}",
    "Unnamed: 0.1,Unnamed: 0,u,v,weight": "{i},{i},{a},{b},{w}",
    ",0,1,2": "{i},{a},{b},{w}",
    '"","V1","V2","V3"': '"{i}","{a}","{b}",{w}',
    '"Var1","Var2","Freq"': '"{i}","{a}","{b}",{w}',
    "timestamp,sender,receiver": "{t},{a},{b}",
    "date,home,away": "2024-01-1{w},{a},{b}",
    "type,gene_a,gene_b,score,p_value": "{k},{a},{b},{w},0.0{w}",
    "importance,TF,target": "{w},{a},{b}",
    "head,relation,tail": "{a},{k},{b}",
    "person,weight,friend": "{a},{w},{b}",
    "from,to,source": "{a},{b},{k}",
    "writer,reader,letters": "{a},{b},{w}",
    "u,v,start,end": "{a},{b},{t},{t}",
    ":START_ID(Person),role,:END_ID(Person),:TYPE,weight:int": "{a},{k},{b},KNOWS,{w}",
    "~id,~from,~to,~label,weight:Double": "{i},{a},{b},{k},{w}",
    "#protein1,protein2,textmining,combined_score": "{a},{b},0,{w}",
    '"_id","_labels","name","_start","_end","_type"': ',,,"{a}","{b}","{k}"',
    "Vertex 1,Vertex 2,Colour,Width": "{a},{b},,",
    ",,0": "{a},{b},{w}",
    "Unnamed: 0,0,1": "{i},{a},{b}",
    "actor,partner,n": "{i},{a},{b},{w}",
    "user,timestamp,mention": "{a},{t},{b}",
    "SOURCE_PAGE,TARGET_PAGE,POST,TIME,KIND": "{a},{b},p{i},2024-01-15 10:00:00,{k}",
    "source,target,index": "{a},{b},{i}",
    "source,target,day": "{a},{b},{i}",
    "# weight node1 node2": "{w},{a},{b}",
    "": "{a},{b},{w}",
}
UNWEIGHTED = {"date,home,away"}


@pytest.mark.parametrize("header", FORMS)
@pytest.mark.parametrize(
    ("seed", "vertices", "edges"), [(0, 12, 30), (1, 40, 200), (2, 900, 2500), (3, 5000, 1500)]
)
def test_the_ends_and_the_weight_are_found(header, seed, vertices, edges):
    for named, separator in [(False, ",;"[seed % 2]), (True, "\t,"[seed % 2])]:
        rows = random_edges(seed, vertices, edges, named)
        lines = [
            FORMS[header].format(a=a, b=b, w=w, i=i + 1, t=1700000000 + 20 * i, k=["work", "home"][w % 2])
            for i, (a, b, w) in enumerate(rows)
        ]
        text = "\n".join([header, *lines]).replace(",", separator)
        weighted = "{w}" in FORMS[header] and header not in UNWEIGHTED
        assert as_read(write("graph", text))[1] == meaning(rows, weighted), (named, separator)


@pytest.mark.parametrize(
    ("row", "named"),
    [
        ("{w} {a} {b}", True),
        ("{a} {w} {b}", True),
        ("{i} {a} {b} {w}", True),
        ("{a} knows {b}", True),
        ("{t} {a} {b} 1A 2B", False),
        ("{w}.0 {a} {b}", True),
        ('"{i}" {a} {b} {w}', False),
        ("{i} {a} {b}", True),
        ("{a} {k} {b}", False),
        ("{e} {a} {b}", False),
    ],
)
def test_without_a_header_the_contents_decide(row, named):
    rows = random_edges(1, 30, 150, named)
    text = "\n".join(
        row.format(a=a, b=b, w=w, i=i, t=20 * i + 100, k="xyz"[w % 3], e=16 * 10**8 + i * 7919 % 1000)
        for i, (a, b, w) in enumerate(rows)
    )
    assert as_read(write("graph", text))[1] == meaning(rows, "{w}" in row)
    assert "were taken as the source and the target" in run("cluster", "graph").stderr


@pytest.mark.parametrize("header", ["", "who what much\n", "id boss hours\n"])
@pytest.mark.parametrize("shape", ["path", "star", "tree", "ratings"])
def test_a_plain_edge_list_keeps_its_columns_whatever_its_shape(header, shape):
    rng = random.Random(1)
    ends = {
        "path": [(v, v + 1) for v in range(40)],
        "star": [(0, v) for v in range(1, 40)],
        "tree": [(v, rng.randrange(v)) for v in range(1, 40)],
        "ratings": [(100 + v // 3, 1 + v * 7 % 20) for v in range(60)],
    }[shape]
    rows = [(str(a), str(b), rng.randint(1, 12)) for a, b in ends]
    text = header + "".join(f"{a} {b} {w}\n" for a, b, w in rows)
    assert as_read(write("graph", text))[1] == meaning(rows, True)


def test_sorted_ends_are_found_after_an_index():
    rows = random_edges(0, 600, 3000, False)
    text = "".join(f"{i}\t{a}\t{b}\n" for i, (a, b, _) in enumerate(rows))
    assert as_read(write("graph", text))[1] == meaning(rows, False)


def test_two_likely_readings_are_both_named():
    rows = random_edges(1, 5000, 100, False)
    text = "".join(f"{i + 7} {a} {b}\n" for i, (a, b, _) in enumerate(rows))
    told = run("cluster", write("graph", text)).stderr
    assert re.search("column 1 and column 2 were.*column 2 and column 3 may be; --source-column", told)


@pytest.mark.parametrize("header", ["", "writer,reader,letters\n", "A title\n\ngene_a,gene_b,score\n"])
@pytest.mark.parametrize("bad", ["NA", "", "heavy"])
def test_no_row_is_lost_to_a_bad_weight(header, bad):
    for at in range(10):
        rows = [f"v{v},v{(v + 1) % 10},{bad if v == at else 2}\n" for v in range(10)]
        assert f"graph:{at + 1 + header.count(chr(10))}:" in refused(
            "cluster", write("graph", header + "".join(rows))
        )


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("from,to\n1.0,2.0\n2,1e+05\n100000,NA\n7,\n", ["1", "2", "7", "100000"]),
        ("1.000000000000000000e+00 1.200000000000000000e+01\n", ["1", "12"]),
        ("1\t2\t1\n2\t3\t1\n4\t\t\n\t5\t\n", ["1", "2", "3", "4", "5"]),
        ("1.0 1.5\n1.5 2.0\n", ["1.0", "1.5", "2.0"]),
        ("3E2 300\n300 1e5\n", ["1e5", "300", "3E2"]),
        ("from,to\nZA,NA\nNA,BW\n", ["BW", "NA", "ZA"]),
        ('"from","to"\n"ZA","NA"\n"BW",NA\n', ["BW", "NA", "ZA"]),
        ("(0, 0) (0, 1) {}\n(0, 1) (1, 1) {}\n", ["(0, 0)", "(0, 1)", "(1, 1)"]),
    ],
)
def test_whole_numbers_and_missing_ends(text, names):
    assert as_read(write("graph", text))[0] == names


@pytest.mark.parametrize("word", ["Total", "#DIV/0!", "inf"])
def test_a_word_among_numbers_gets_a_note(word):
    rows = [*random_edges(1, 12, 30, False), ("1", word, 1)]
    graph = write("graph", "id,node1,node2\n" + "".join(f"{i},{a},{b}\n" for i, (a, b, _) in enumerate(rows)))
    assert as_read(graph)[1] == meaning(rows, False)
    assert f"'{word}' was taken as a vertex" in run("cluster", graph).stderr


def test_a_header_in_a_comment_below_a_title():
    text = "Exported today\n\n#node1,node2,homology,combined_score\na,b,0,0.5\nb,c,0,0.75\n"
    assert as_read(write("graph", text))[1] == {("a", "b"): 0.5, ("b", "c"): 0.75}


def test_a_word_that_may_be_a_missing_end_gets_a_note():
    assert "'NA' was taken as a vertex" in run("cluster", write("graph", "from,to\nann,bo\ncy,NA\n")).stderr
    assert run("cluster", write("graph", "from,to\nZA,BW\nZA,NA\n")).stderr == ""


@pytest.mark.parametrize("named", [False, True])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_threads_read_what_python_reads(named, end):
    """Rows that need care lie scattered among plain ones, over several batches."""
    rng = random.Random(1)
    expected: Counter[tuple[str, str]] = Counter()
    lines = ["from,note,to,weight"]
    for row in range(70000):
        a, b = (f"é{v}" if named else str(v) for v in (rng.randrange(60), rng.randrange(60, 120)))
        weight = rng.choice(["3", "0.25", "1.125", "2.5e-1", "0.12500000000000000000", "7."])
        forms = ['"{}",x,"{}",{}', " {} , x , {} , +{} ", '{},"a ""b"", c",{},{}', "{},,{},{},,"]
        form = rng.choice(forms) if row % 50 == 0 else "{},a note of some length,{},{}"
        lines.append(('{},"two\n1,x,2,3",{},{}' if row == 9000 else form).format(a, b, weight))
        lines += [rng.choice(["", "# 1,x,2,3", lines[0], ",,,"])] * (row % 1000 == 999)
        expected[min(a, b), max(a, b)] += float(weight)  # type: ignore[assignment]
    text = end.join(lines) + end
    for threads in [1, 3]:
        assert as_read(write("graph", text), "--threads", threads)[1] == expected
    faulty = write("graph", text + f"1,x,2,-1{end}" + text + f"1,x{end}")
    assert f"graph:{len(lines) + 2}: the weight" in refused("cluster", faulty, "--threads", 3)


def test_weights_are_rounded_correctly():
    rng = random.Random(1)
    weights = [f"{rng.random() * 10 ** rng.randint(0, 6) + 1:.{rng.randint(0, 17)}f}" for _ in range(4000)]
    graph = write("graph", "".join(f"a{v} b{v} {weight}\n" for v, weight in enumerate(weights)))
    assert as_read(graph)[1] == {(f"a{v}", f"b{v}"): float(weight) for v, weight in enumerate(weights)}


LABELS = {
    "Id,Label,louvain": "{v},{v},{c}",
    "Id,Label,modularity_class": "x{i},{v},{c}",
    '"","gene","module"': '"{i}","{v}",{c}',
    '"x"': '"{v}",{c}',
    ",0": "{v},{c}.0",
    ",0,1": "{i},{v},{c}",
    "cluster,size,gene": "{c},10,{v}",
    "Exported today\nwho,pagerank,colour": "{v},0.{i},c{c}",
    "": "{c},{v}",
}


@pytest.mark.parametrize("header", LABELS)
@pytest.mark.parametrize("prefix", ["", "n"])
def test_the_vertices_and_their_communities_are_found(header, prefix):
    order = random.Random(1).sample(range(1, 31), 30)
    graph = write("graph", "".join(f"{prefix}{v} {prefix}{v % 30 + 1}\n" for v in order))
    truth = write("truth", "".join(f"{prefix}{v} {v % 3}\n" for v in order))
    rows = [LABELS[header].format(v=f"{prefix}{v}", c=v % 3, i=i + 1) for i, v in enumerate(order)]
    lists = [" ".join(f"{prefix}{v}" for v in order if v % 3 == c) for c in range(3)]
    for lines in [[header, *rows], lists]:
        assert summary("score", graph, write("labels", "\n".join(lines)), "--truth", truth)["rand"] == 1


def test_communities_may_come_first_under_numbers_that_vertices_have():
    graph = write("graph", "".join(f"{v} {(v + 1) % 12}\n" for v in range(12)))
    labels = write("labels", "".join(f"{v // 4} {v}\n" for v in range(12)))
    assert summary("score", graph, labels)["modularity"] == pytest.approx(9 / 12 - 1 / 3)


def test_labels_in_two_likely_columns_are_refused():
    labels = write("labels", "name,leiden,louvain\na,0,0\nb,0,1\nc,1,1\n")
    assert "both 'leiden' and 'louvain'" in refused("score", write("graph", "a b\nb c\n"), labels)
