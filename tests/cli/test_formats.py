"""The formats other than edge lists, against their specifications and other programs' writers."""

import csv
import gzip
import subprocess
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
import scipy.io
import scipy.sparse
from harness import PATIENCE, PROGRAM, as_read, data_folder, refused, run, summary, write

GRAPHML = '<?xml version="1.0"?>\n<graphml xmlns="http://graphml.graphdrawing.org/xmlns">{}</graphml>'
MATRIX = "%%MatrixMarket matrix "
# Each is the path 1 - 2 - 3 with weights 1 and 4, and the isolated vertex 4.
PATHS = {
    "symmetric": MATRIX + "coordinate real symmetric\n% remark\n\n4 4 2\n2 1 1\n3 2 4e0\n",
    "general": "%%matrixmarket MATRIX Coordinate Integer General\n4 4 5\n2 1 1\n1 2 1\n3 2 4\n2 3 4\n4 1 0\n",
    "array": MATRIX + "array real symmetric\n4 4\n0\n1\n0\n0\n0\n4\n0\n0\n0\n0\n",
    "metis": "% remark\n4 2 1\n2 1\n% remark\n1 1 3 4\n2 4\n\n",
    "metis with sizes": "4 2 111 2\n9 8 7 2 1\n9 8 7 1 1 3 4\n9 8 7 2 4\n9 8 7\n",
    "gml": 'Creator "a [ b"\n# remark\ngraph [ edge [ target 2 source 1 ] node [ id 1 graphics [ id 9 ] ]\n'
    "node[id 2]node[id 3]node[id 4] edge [ source 02 target 3 value 4.0 ] ]",
    "graphml": GRAPHML.format(
        '<key id="k" for="edge" attr.name="Weight"><default>4</default></key><graph edgedefault="undirected">'
        '<edge source="1" target="2"><data key="k"> 1 </data></edge><node id="1"><port name="p"/></node>'
        '<node id="2"><graph><node id="3"/><edge source="2" target="3"/></graph></node>'
        '<node id="4"><data key="other"><node id="5"/></data></node></graph>'
    ),
    "pajek": '% remark\n*Network x\n*VERTICES 4\n*Edges :1 "a"\n1 2 c Blue\n*Edges :2 "b"\n2 3 4 l "x"\n',
    "pajek matrix": "*Vertices 4\n*Matrix\n0 1 0 0\n1 0 4 0\n0 4 0 0\n0 0 0 0\n*Vector p\n*Vertices 4\n1\n",
    "pajek project": "*Partition p\n*Vertices 2\n1\n1\n*Network n\n*Description two\nlines\n*Vertices 4\n"
    "*Edges\n1 2\n2 3 4\n",
    "sizes in a comment": MATRIX + "coordinate real symmetric\n% 4 4 2\n2 1 1\n3 2 4\n",
    "gexf": '<gexf xmlns="http://gexf.net/1.3" xmlns:viz="v"><graph><attributes class="edge">'
    '<attribute id="0" title="Weight"/></attributes><nodes><node id="1"><viz:node/></node>'
    '<node id="2"><nodes><node id="3"/></nodes></node><node id="4"/></nodes>'
    '<edges><edge source="1" target="2"/>'
    '<edge source="2" target="3"><attvalues><attvalue for="0" value="4"/></attvalues></edge>'
    "</edges></graph></gexf>",
    "matrix": "0 1 0 0\n1 0 4 0\n0 4 0 0\n0 0 0 0\n",
    "matrix with names": "Ties\n,1,2,3,4\n1,,1,,\n2,1,,4,\n3,,4,,\n4,0,0,0,0\n",
    "matrix from R": '"V1" "V2" "V3" "V4"\n"1" NA 1 0 0\n"2" 1 NA 4 0\n"3" 0 4 NA 0\n"4" 0 0 0 NA\n',
    "lower triangle": "\t1\t2\t3\t4\n1\t\t\t\t\n2\t1\t\t\t\n3\t0\t4\t\t\n4\t0\t0\t0\t\n",
    "upper triangle": ",1,2,3,4\n1,NA,1,0,0\n2,NA,NA,4,0\n3,NA,NA,NA,0\n4,NA,NA,NA,NA\n",
    "pajek lists": "*Vertices 4\n*Edgeslist\n2 1 3\n*Edges\n3 2 3\n",
}
FORMS = {
    "plain": str.encode,
    "gzip": lambda text: gzip.compress(text.encode()),
    "windows": lambda text: text.replace("\n", " \r\n").encode("utf-16"),
    "old mac": lambda text: text.replace("\n", "\r").encode("utf-8-sig"),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("name", PATHS)
def test_formats_are_told_by_their_content(name, form):
    assert as_read(write("graph", FORMS[form](PATHS[name]))) == (list("1234"), {("1", "2"): 1, ("2", "3"): 4})


@pytest.mark.parametrize(
    "name", ["symmetric", "general", "metis", "gml", "graphml", "gexf", "pajek", "matrix"]
)
def test_an_undirected_edge_is_two_arcs(name):
    arcs = {("1", "2"): 1, ("2", "1"): 1, ("2", "3"): 4, ("3", "2"): 4}
    assert as_read(write("graph", PATHS[name]), "--directed")[1] == arcs


@pytest.mark.parametrize("writer", [nx.write_gml, nx.write_graphml, nx.write_gexf, nx.write_pajek])
@pytest.mark.parametrize("directed", [False, True])
def test_what_networkx_writes(writer, directed):
    graph = nx.relabel_nodes(nx.gnm_random_graph(30, 40, 1, directed), lambda v: f"é <{30 - v}> & co")
    for number, (_, _, data) in enumerate(graph.edges(data=True)):
        data["weight"] = number + 1 if number % 2 else number / 8 + 1
    writer(graph, "graph")
    edges = {
        (ends[:2] if directed else tuple(sorted(ends[:2]))): ends[2] for ends in graph.edges(data="weight")
    }
    assert as_read("graph", *["--directed"] * directed) == (list(graph), edges)
    assert ("declares arcs" in run("cluster", "graph").stderr) == directed


@pytest.mark.parametrize("dense", [False, True])
def test_what_scipy_writes(dense):
    matrix = scipy.sparse.random_array((12, 12), density=0.3, rng=np.random.default_rng(1))
    scipy.io.mmwrite("graph.mtx", matrix.toarray() if dense else matrix)
    arcs = {(str(row + 1), str(column + 1)): value for (row, column), value in matrix.todok().items()}
    assert as_read("graph.mtx", "--directed")[1] == pytest.approx(arcs)


@pytest.mark.parametrize("size", [3, 5, 300])
@pytest.mark.parametrize(
    ("header", "row_names"), [(False, False), (True, False), (False, True), (True, True)]
)
def test_adjacency_matrices(size, header, row_names):
    rng = np.random.default_rng(size)
    matrix = rng.integers(1, 9, (size, size)) * (rng.random((size, size)) < 3 / size) / 4
    np.fill_diagonal(matrix, 0)
    names = [f"gene {size - v}" if header or row_names else str(v + 1) for v in range(size)]
    # With both kinds of names, the columns may have an order of their own.
    order = rng.permutation(size) if header and row_names else np.arange(size)
    rows = [[""] * row_names + [names[v] for v in order]] * header
    rows += [[names[v]] * row_names + [f"{entry:e}" for entry in matrix[v, order]] for v in range(size)]
    graph = write("graph", "".join(",".join(row) + "\n" for row in rows))
    arcs = {(names[u], names[v]): matrix[u, v] for u, v in zip(*matrix.nonzero(), strict=True)}
    assert as_read(graph, "--directed") == as_read(graph, "--directed", "--format", "matrix") == (names, arcs)


def test_matrices_of_truth_values_and_of_rounded_numbers():
    logical = '"","a","b","c"\n"1",FALSE,TRUE,FALSE\n"2",TRUE,FALSE,TRUE\n"3",FALSE,TRUE,FALSE\n'
    assert as_read(write("graph", logical)) == (list("abc"), {("a", "b"): 1, ("b", "c"): 1})
    matrix = abs(np.corrcoef(np.random.default_rng(1).random((9, 20))))
    matrix[0, 1] = np.nextafter(matrix[1, 0], 1)
    np.savetxt("graph", matrix)
    edges = {(str(u + 1), str(v + 1)): matrix[u, v] for v in range(9) for u in range(v + 1)}
    assert as_read("graph")[1] == pytest.approx(edges)


def test_what_only_resembles_a_matrix():
    triangle = {("1", "2"): 3, ("2", "3"): 1, ("1", "3"): 2}
    assert as_read(write("graph", "1 2 3\n2 3 1\n3 1 2\n"))[1] == triangle
    assert as_read(write("graph", ",0,1,2\n0,1,2,3\n1,2,3,1\n2,3,1,2\n"))[1] == triangle
    assert as_read(write("graph", "0 1 1\n1 0 1\n1 1 0\n"), "--format", "edges")[0] == ["0", "1"]
    assert "is 2 by 3" in refused("cluster", write("graph", "0 1 1\n1 0 1\n"), "--format", "matrix")


def test_sif():
    edges = {("a b", "c"): 1, ("a b", "d"): 1, ("c", "d"): 1}
    assert as_read(write("graph.sif", "a b\tpp\tc\td\nc\tpd\td\ne\n")) == (["a b", "c", "d", "e"], edges)
    assert as_read(write("graph", "1 pp 2 3\n"), "--format", "sif")[1] == {("1", "2"): 1, ("1", "3"): 1}
    assert as_read(write("plain.sif", "a b 2\nb c 3\n"))[1] == {("a", "b"): 2, ("b", "c"): 3}


@pytest.mark.parametrize("flags", [[], ["--unweighted"]])
@pytest.mark.parametrize("writer", [nx.write_adjlist, nx.write_multiline_adjlist])
def test_adjacency_lists_are_named(writer, flags):
    graph = nx.gnm_random_graph(40, 90, 1)
    writer(graph, "graph")
    assert "adjacency list" in refused("cluster", "graph", *flags)
    assert "adjacency list" in refused(
        "cluster", write("bare", "\n".join(nx.generate_adjlist(graph))), *flags
    )


def test_the_labels_that_yed_draws():
    label = (
        '<data key="d"><y:ShapeNode xmlns:y="y">'
        "<y:NodeLabel>{}<y:LabelModel/></y:NodeLabel></y:ShapeNode></data>"
    )
    nodes = "".join(f'<node id="n{v}">{label.format(text)}</node>' for v, text in enumerate(["a\nb", "c"]))
    assert as_read(write("graph", GRAPHML.format(f"<graph>{nodes}</graph>")), "--names", "label")[0] == [
        "a b",
        "c",
    ]


def test_ids_and_labels():
    graph = write("graph", 'graph [ node [ id 7 label "caf&eacute; &#x263A; &x" ] node [ id 3 label "b" ] ]')
    assert as_read(graph)[0] == ["café ☺ &x", "b"]
    assert as_read(graph, "--names", "id")[0] == ["7", "3"]
    write("graph", '*Vertices 2\n1 "same" 0.1 0.2\n2 same\n')
    assert as_read(graph)[0] == ["1", "2"]
    assert "same label" in run("cluster", graph).stderr
    assert "same label" in refused("cluster", graph, "--names", "label")


def test_a_declared_encoding_a_chosen_weight_and_two_modes():
    body = '<key id="k" attr.name="cost"/><graph><node id="ř"/>'
    body += '<edge source="ř" target="ř"><data key="k">3</data></edge></graph>'
    text = GRAPHML.format(body).replace("?>", ' encoding="ISO-8859-2"?>').encode("iso-8859-2")
    assert as_read(write("graph", text), "--weight-column", "cost")[1] == {("ř", "ř"): 3}
    assert "price" in refused("cluster", "graph", "--weight-column", "price")
    assert as_read(write("graph", "*Vertices 3 1\n*Matrix\n0 2\n"))[1] == {("1", "3"): 2}


def test_metis_or_an_edge_list():
    triangle = write("graph", "3 3\n2 3\n1 3\n1 2\n")
    assert "METIS" in run("cluster", triangle).stderr
    assert summary("cluster", triangle)["loops"] == 0
    assert summary("cluster", triangle, "--format", "edges")["loops"] == 1
    assert summary("cluster", write("blank.graph", "3 3\n\n2 3\n\n1 3\n\n1 2\n"))["edges"] == 3
    leaves = 200_000
    star = f"{leaves + 1} {leaves}\n" + " ".join(map(str, range(2, leaves + 2))) + "\n1" * leaves
    assert summary("cluster", write("star.graph", star))["edges"] == leaves
    ring = "".join(f"{(v - 1) % leaves + 1} {(v + 1) % leaves + 1}\n" for v in range(leaves))
    assert summary("cluster", write("ring", f"{leaves} {leaves}\n{ring}"))["edges"] == leaves


ENTITIES = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(12))
FAULTS = {
    "a.mtx:2: the file claims 1000000000000": MATRIX
    + "coordinate pattern general\n1000000000000 1000000000000 0\n",
    "a.mtx:2: a graph's matrix is square": MATRIX + "coordinate pattern general\n2 3 0\n",
    "a.mtx:3: expected a vertex from 1 to 2": MATRIX + "coordinate pattern general\n2 2 1\n0 1\n",
    "a.mtx:3: the file ends after 1": MATRIX + "coordinate pattern general\n2 2 1000000000000\n2 1\n",
    "a.mtx:4: there are more": MATRIX + "coordinate pattern general\n2 2 1\n2 1\n1 2\n",
    "a.mtx:3: the weight '-1'": MATRIX + "coordinate real general\n2 2 1\n2 1 -1\n",
    "a.mtx:1: a complex": MATRIX + "coordinate complex hermitian\n2 2 0\n",
    "a.graph:1: the file claims": "1000000000000 1\n2\n1\n",
    "a.graph: vertex 1 lists 3": "3 2\n2 3\n1\n2\n",
    "a.graph:1: the header gives 2": "2 2\n2\n1\n",
    "a.graph:3: the file ends": "9 1\n2\n1\n",
    "a.graph:3: a weight is missing": "2 1 1\n2 5\n1\n",
    "a:1: the file claims": "*Vertices 1000000000000\n",
    "a:3: expected a vertex": "*Vertices 2\n*Arcs\n1 3\n",
    "a:3: the matrix ends": "*Vertices 2\n*Matrix\n0 1\n",
    "a:1: lists are nested": "graph [" + " a [" * 1_000_000,
    "a:2: an edge names '2'": "graph [ node [ id 1 ]\nedge [ source 1 target 2 ] ]",
    "a:2: two nodes": "graph [ node [ id 1 ]\nnode [ id 1 ] ]",
    "a:2: the file ends within": "graph [\nnode [ id 1 ]",
    "a:2: elements are nested": GRAPHML.format("<a>" * 1_000_000),
    "a:1: the DOCTYPE": f'<!DOCTYPE graphml [<!ENTITY e0 "x">{ENTITIES}]><graphml>&e12;</graphml>',
    "a:2: the XML is cut short": GRAPHML.format("<graph/>")[:-10],
    "a:2: a <hyperedge>": GRAPHML.format("<graph><hyperedge/></graph>"),
    "a:2: a tag is longer": GRAPHML.format("<a b='" + "x" * 18_000_000 + "'/>"),
    "a:1: this XML is 'html'": "<html/>",
    "a: the GEXF has no": "<gexf/>",
    "a:1: an edge names 'b'": '<gexf><graph><nodes><node id="a"/></nodes>'
    '<edge source="a" target="b"/></graph></gexf>',
    "a:3: vertex 1 is listed twice": "*Vertices 2\n1\n1\n",
    "a: there is no '*Vertices' of a network": "*Partition p\n*Vertices 2\n1\n2\n",
    "a:3: the matrix has 'NA'": "0 1 1 0 1\n1 0 1 0 0\n1 NA 0 0 0\n0 0 0 0 1\n1 0 0 1 0\n",
    "a:2: the matrix has '#DIV/0!'": ",a,b,c\na,0,#DIV/0!,1\nb,1,0,1\nc,1,1,0\n",
    "a: this looks like LGL": "# a\nb 1\nc 2\n# b\nc 1\n",
    "a: this looks like TGF": "1 ann\n2 bo\n#\n1 2\n",
    "a: this looks like DIMACS": "c a path\np sp 3 2\na 1 2 5\na 2 3 5\n",
    "a: this looks like GDF": "nodedef>name VARCHAR\na\n",
    "a: this looks like UCINET": "dl\nn = 2\ndata:\n0 1\n1 0\n",
    "a: this is Feather": b"ARROW1\x00\x00",
    "a:2: the line is longer": gzip.compress(b"1 2\n" + b"3" * 20_000_000),
    "a:1: the name": "a\x1b[2J b\n",
    "a: this looks like JSON": '{"nodes": []}',
    "a: this is a zip": b"PK\x03\x04",
}
UNDER_A_CAP = ["sh", "-c", 'ulimit -v 500000 && exec "$@"', "sh"]


@pytest.mark.parametrize(
    "prefix", [(), pytest.param(UNDER_A_CAP, marks=pytest.mark.linux)], ids=["", "capped"]
)
@pytest.mark.parametrize("message", FAULTS)
def test_faults_are_named(message, prefix):
    assert message in refused("cluster", write(message.split(":")[0], FAULTS[message]), prefix=prefix)


@pytest.mark.linux
def test_more_vertices_or_edges_than_memory_holds():
    assert "a:1: the file claims" in refused(
        "cluster", write("a", "*Vertices 2000000000"), status=1, prefix=UNDER_A_CAP
    )
    assert "claims" in refused("cluster", write("a", "*Vertices 9000000"), "--memory-limit", "100M", status=1)
    bomb = write("a", gzip.compress(b"1 2\n" * 1_000_000) * 1000)
    assert "not enough memory" in refused("cluster", bomb, status=1, prefix=UNDER_A_CAP)


def test_real_files_plain_and_gzipped_on_standard_input():
    folder = data_folder("formats")
    rows = list(csv.DictReader((folder / "expected.tsv").read_text().splitlines(), delimiter="\t"))
    assert rows
    for row in rows:
        path = folder / row["file"]
        flags = ["--unweighted"] if "NEGATIVE" in row["note"] else []
        if flags:
            assert "--unweighted" in refused("cluster", path)
        found = summary("cluster", path, *flags, "--output", "labels")
        counts = [int(row[key]) for key in ["vertices", "distinct_undirected_nonloop_edges", "loops"]]
        assert [found["vertices"], found["edges"], found["loops"]] == counts, path
        assert ("declares arcs" in run("cluster", path, *flags).stderr) == (row["directed"] == "yes"), path
        command = [PROGRAM, "cluster", "-", *flags, "--output", "-"]
        piped = subprocess.run(
            command, input=gzip.compress(path.read_bytes()), capture_output=True, timeout=PATIENCE
        )
        assert piped.stdout == Path("labels").read_bytes(), path
        if row["weight_sum"] and not flags:
            edges = as_read(path, *["--directed"] * (row["directed"] == "yes"))[1]
            assert sum(edges.values()) == pytest.approx(float(row["weight_sum"])), path
