"""Input that is easily misread is read rightly, or else refused or noted with its cure."""

import json
import random

import networkx as nx
import pytest
from harness import as_read, refused, run, summary, write

KITE = {("ann", "bo"): 2, ("bo", "cy"): 1, ("ann", "cy"): 3, ("cy", "di"): 4}
PLAIN = dict.fromkeys(KITE, 1)


def kite(row, header=""):
    return write("graph", header + "".join(row.format(u, v, w) + "\n" for (u, v), w in KITE.items()))


def network(attribute):
    return nx.Graph([(u, v, {attribute: weight}) for (u, v), weight in KITE.items()])


def write_node_link(graph, path):
    write(path, json.dumps(nx.node_link_data(graph, edges="links"), indent=1))


def test_separators_that_differ_within_a_row():
    assert as_read(kite("{} {}\t{}"))[1] == as_read(kite("{}\t{} {}"))[1] == KITE
    assert "--separator tab" in run("cluster", "graph").stderr
    for row in "{},{} {}", "{} {},{}", "{};{},{}", "{},{}\t{}":
        assert "mix separators" in refused("cluster", kite(row)), row
    for row in "bo,di 4", "ann bo,4":
        assert "if it is two cells" in run("cluster", write("graph", f"ann,bo\nbo,cy\ncy,di\n{row}\n")).stderr
    assert "if they end in a weight" in run("cluster", write("graph", "u1,i1 4\nu1,i2 5\nu2,i1 3\n")).stderr
    names = write("graph", "Ann Lee\t4\nBo Li\t4\nCy Young\t5\n")
    assert as_read(names)[0] == ["4", "5", "Ann Lee", "Bo Li", "Cy Young"]


@pytest.mark.parametrize(
    "writer", [nx.write_gml, nx.write_graphml, nx.write_gexf, nx.write_edgelist, write_node_link]
)
def test_a_weight_under_another_name_is_named(writer):
    for attribute in "count", "letters":
        writer(network(attribute), "graph")
        assert f"their '{attribute}' left out; --weight-column" in run("cluster", "graph").stderr
        assert as_read("graph", "--weight-column", attribute)[1] == KITE
        assert run("cluster", "graph", "--unweighted").stderr == ""
    for attribute in "weight", "year":
        writer(network(attribute), "graph")
        assert run("cluster", "graph").stderr == ""
    writer(network("cost"), "graph")
    assert "stronger tie" in run("cluster", "graph", "--weight-column", "cost").stderr


@pytest.mark.parametrize("heading", ["distance", "Cost", "p-value", "adj.P.Val", "dist_km"])
def test_a_distance_is_no_strength(heading):
    graph = kite("{},{},{}", f"from,to,{heading}\n")
    assert as_read(graph)[1] == PLAIN
    assert as_read(graph, "--weight-column", heading)[1] == KITE
    for flags in [], ["--weight-column", heading]:
        assert "a larger weight is a stronger tie" in run("cluster", graph, *flags).stderr


def test_weights_that_are_all_zero_get_a_note():
    assert "all their weights are 0" in run("cluster", kite("{} {} 0")).stderr


@pytest.mark.parametrize("name", ["1.2345678901234568e+18", "1234567890123456768.0", "1.23457E+11"])
def test_rounded_ids_get_a_note(name):
    assert "were rounded" in run("cluster", write("graph", f"from,to\n{name},7\n7,8\n")).stderr


def test_exact_ids_get_none():
    assert run("cluster", write("graph", "from,to\n1e+05,1234567890123456789\n1234567.0,8\n")).stderr == ""


@pytest.mark.parametrize(
    "text",
    [
        "0 1 1\n1 0 0\n0 1 0\n",
        "*Vertices 3\n*Matrix\n0 1 1\n1 0 0\n0 1 0\n",
        "%%MatrixMarket matrix array integer general\n3 3\n0\n1\n0\n1\n0\n1\n1\n0\n0\n",
    ],
)
def test_a_mutual_nomination_is_one_edge(text):
    assert as_read(write("graph", text))[1] == {("1", "2"): 1, ("1", "3"): 1, ("2", "3"): 1}
    assert len(as_read("graph", "--directed")[1]) == 4


@pytest.mark.parametrize(
    "text",
    [
        ",ann,bo,cy,di\nann,Inf,2,3,0\nbo,2,-inf,1,0\ncy,3,1,NaN,4\ndi,0,0,4,NAN\n",
        ",bo,ann,cy,di\nann,2,Inf,3,0\nbo,Inf,2,1,0\ncy,1,3,Inf,4\ndi,0,0,4,Inf\n",
        "ann,bo,cy,di\ninf,2,3,0\n2,inf,1,0\n3,1,inf,4\n0,0,4,inf\n",
        "name,ann,bo,cy,di,town\nann,0,2,3,0,x\nbo,2,0,1,0,x\ncy,3,1,0,4,y\ndi,0,0,4,0,y\n",
        "town,name,ann,bo,cy,di\nx,ann,0,2,3,0\nx,bo,2,0,1,0\ny,cy,3,1,0,4\ny,di,0,0,4,0\n",
        "town ann bo cy di\nann x 0 2 3 0\nbo x 2 0 1 0\ncy y 3 1 0 4\ndi y 0 0 4 0\n",
        "SUID,name,shared name,weight\n1,ann (pp) bo,x,2\n2,bo (pp) cy,x,1\n"
        "3,ann (a b) cy,x,3\n4,cy (pp) di,x,4\n",
        '*Vertices 4\n0 "ann"\n1 "bo"\n2 "cy"\n3 "di"\n*Links\n0 1 2\n1 2 1\n0 2 3\n2 3 4\n',
        '*Vertices\n10 "ann" 1.0\n30 "bo"\n20 "cy"\n5 "di"\n*Edges\n10 30 2\n30 20\n10 20 3\n20 5 4\n',
        '{"links": [{"source": 0, "target": 1, "value": 2}, {"source": 1, "target": 2}, '
        '{"source": 0, "target": 2, "value": 3}, {"source": 2, "target": 3, "value": 4}], '
        '"nodes": [{"name": "ann"}, {"name": "bo"}, {"name": "cy"}, {"name": "di"}]}',
        "#who,whom,letters\nann,bo,2\nbo,cy,1\nann,cy,3\ncy,di,4\n",
    ],
)
def test_forms_of_one_graph(text):
    flags = ["--header"] * text.startswith("#")
    assert as_read(write("graph", text), *flags) == (["ann", "bo", "cy", "di"], KITE)


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        ('"a \\"b\\"" "12\\" nail"\n"5\\"" x\n', {('12" nail', 'a "b"'), ('5"', "x")}),
        ('from,to\n"C:\\","D:\\"\n"E:\\",x\n', {("C:\\", "D:\\"), ("E:\\", "x")}),
        ("name,interaction\na (x) (binds to) b (y),binds to\n", {("a (x)", "b (y)")}),
        ("*Links\n7 0\n0 99\n", {("0", "7"), ("0", "99")}),
    ],
)
def test_names_with_marks(text, edges):
    assert set(as_read(write("graph", text), "--unweighted")[1]) == edges


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        ("name,weight\na (x) (pp) b,1\n", "", "graph:2: the name 'a (x) (pp) b' does not tell"),
        ('{"nodes": [{"id": 1}],\n"edges": [{"source": 1, "target": 2}]}', "", "graph:2: an edge names '2'"),
        ('{"nodes": [\n{"id": 1},,', "", "graph:2: the JSON is malformed"),
        ("*Vertices 3\n0 a\n1 b\n*Edges\n", "", "graph:2: expected a vertex from 1 to 3"),
        ("*Vertices 1\n*States\n", "", "Infomap's '*states'"),
        (",a,b\na,0,Inf\nb,Inf,0\n", "", "graph:2: the weight 'Inf'"),
        ("\n", "--format gml", "the file is empty"),
        ("#who,whom\na,b\n", "--source-column #who", "if it is the header, pass --no-comments"),
        ("#id,p,q,r,s\n1,x,y,3,4\n2,z,w,3,5\n", "", "Line 1 starts with #"),
    ],
)
def test_errors_name_the_cause(text, flags, message):
    assert message in refused("cluster", write("graph", text), *flags.split())


def test_a_heading_may_be_named_with_its_mark():
    assert as_read(kite("{},{}", "#from,to\n"), "--source-column", "#from")[1] == PLAIN


def test_an_empty_file_is_named():
    assert "the file is empty" in run("cluster", write("empty", "")).stderr
    assert "empty: the file is empty" in refused("score", kite("{} {}"), "empty")


def test_two_modes():
    table = write("graph", "person,tea,ball\nann,1,0\nbo,1,1\ncy,0,1\n")
    assert "--bipartite" in refused("cluster", table)
    assert set(as_read(table, "--bipartite")[1]) == {
        ("ann", "tea"),
        ("bo", "tea"),
        ("ball", "bo"),
        ("ball", "cy"),
    }
    for events in "e1 e1 e2 e3 e3", "Tea Tea Ball Fair Fair", "1 1 2 3 3":
        rows = [f"{who} {event}" for who, event in zip("abcde", events.split(), strict=True)]
        assert summary("cluster", write("graph", "\n".join(["person event", *rows])))["edges"] == 5


@pytest.mark.parametrize("header", ["gene\thow\tpartner", "node1\ttype\tnode2"])
def test_a_header_in_sif(header):
    rows = "".join(f"v{v}\tpp\tv{v + 1}\n" for v in range(5))
    assert summary("cluster", write("graph.sif", f"{header}\n{rows}"))["edges"] == 5
    assert summary("cluster", write("graph.sif", f"x\tpp\ty\n{rows}"))["edges"] == 6


@pytest.mark.parametrize("lead", ["{i}", "{n}", "{year}"])
@pytest.mark.parametrize(("vertices", "edges"), [(12, 30), (60, 200), (900, 3000), (5000, 1500)])
def test_a_column_before_the_ends_without_a_header(lead, vertices, edges):
    pairs = list(nx.gnm_random_graph(vertices, edges, seed=1).edges)
    rng = random.Random(1)
    rng.shuffle(pairs)
    rows = [
        f"{lead.format(i=i, n=i + 1, year=rng.randint(1995, 2020))},{u},{v}" for i, (u, v) in enumerate(pairs)
    ]
    assert as_read(write("graph", "\n".join(rows)))[1] == {tuple(sorted(map(str, pair))): 1 for pair in pairs}


@pytest.mark.parametrize(
    "text",
    [
        "*Partition p\n*Vertices 4\n1\n1\n2\n2\n*Vector v\n*Vertices 4\n0.5\n",
        "T cell\nT cell\nB cell\nB cell\n",
        '<gexf><graph><attributes class="node"><attribute id="0" title="Cluster-ID"><default>1</default>'
        '</attribute></attributes><nodes><node id="ann"/><node id="bo"/>'
        + "".join(
            f'<node id="{v}"><attvalues><attvalue for="0" value="2"/></attvalues></node>'
            for v in ["cy", "di"]
        )
        + "</nodes></graph></gexf>",
        "cluster\n7\n7\nother\nother\n",
        '[["ann", "bo"], ["cy", "di"]]',
        '{"algorithm": "x", "params": {"a": [1]}, "communities": [["ann", "bo"], ["cy", "di"]]}',
        json.dumps(
            {"nodes": [{"id": name, "group": name > "c"} for name in ["di", "ann", "bo", "cy"]], "links": []}
        ),
        '# v2\n1:1:1 0.2 "ann" 1\n1:2:1 0.2 "bo" 2\n2:1 0.3 "cy" 3\n2:2 0.3 "di" 4\n'
        "*Links undirected\n1 2 0.1\n",
    ],
)
def test_forms_of_one_partition(text):
    graph, truth = kite("{} {} {}"), write("truth", "ann 0\nbo 0\ncy 1\ndi 1\n")
    assert summary("score", graph, write("labels", text), "--truth", truth)["rand"] == 1
    for flag in "--initial", "--previous":
        assert summary("cluster", graph, flag, "labels")["communities"] == 2


def test_labels_without_names_must_be_as_many_as_the_vertices():
    assert "3 values without names for 4" in refused("score", kite("{} {}"), write("labels", "0\n0\n1\n"))


@pytest.mark.parametrize(
    ("name", "text", "flags", "edges"),
    [
        ("graph", "#Exported data\nmanager employee\nann bob\nbob cy\n", "--header", 2),
        ("graph", "0,0\t0,1\n0,0\t1,0\n0,0\t1,1\n", "", 3),
        ("graph", "INS INSR\n" + "".join(f"RPL{v} RPL{v + 1}\n" for v in range(6)), "", 7),
        ("graph.sif", "TP53 pd MDM2\n" + "".join(f"g{v} pp g{v + 1}\n" for v in range(6)), "", 7),
        ("graph", "1 4 3\n2 5 1\n3 4 7\n4 6 2\n5 1 8\n6 4 5\n7 8 4\n8 7 6\n9 2 1\n10 7 3\n", "", 8),
        ("graph", "s,1,2,3\n0,1,1,0\n1,0,1,0\n2,0,0,1\n", "", 4),
    ],
)
def test_a_likeness_costs_no_edge(name, text, flags, edges):
    assert summary("cluster", write(name, text), *flags.split())["edges"] == edges


def test_a_bare_list_of_vertices_is_no_partition():
    assert "expected a vertex and its value" in refused(
        "score", kite("{} {}"), write("labels", "ann\nbo\ncy\ndi\n")
    )
