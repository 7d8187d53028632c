"""Tables that could be taken for another kind, and must be read as what they are or else named."""

import pytest
from harness import as_read, refused, run, write

KITE = {("ann", "bo"): 2, ("bo", "cy"): 1, ("ann", "cy"): 3, ("cy", "di"): 4}
ROWS = "".join(f"{u},{v},{weight}\n" for (u, v), weight in KITE.items())


@pytest.mark.parametrize("header", ["level_0,level_1,0", "gene_a,gene_b,0", "user,friend,0"])
def test_pandas_heads_counts_with_zero(header):
    assert as_read(write("graph", f"{header}\n{ROWS}")) == (["ann", "bo", "cy", "di"], KITE)


def test_a_weighted_first_row_of_strangers_is_an_edge_with_a_note():
    graph = write("graph", f"exporter,importer,2019\n{ROWS}")
    assert as_read(graph)[1] == KITE | {("exporter", "importer"): 2019}
    assert "--header skips it" in run("cluster", graph).stderr


def test_a_weighted_list_of_two_modes_keeps_its_columns():
    rows = [
        (101, 1, 2),
        (101, 2, 5),
        (102, 2, 1),
        (102, 3, 6),
        (103, 4, 3),
        (103, 5, 4),
        (104, 6, 1),
        (104, 1, 3),
    ]
    graph = write("graph", "".join(f"{u} {v} {weight}\n" for u, v, weight in rows))
    assert as_read(graph)[1] == {tuple(sorted((str(u), str(v)))): weight for u, v, weight in rows}
    assert "column 2 and column 3 may be" in run("cluster", graph).stderr


def test_a_source_that_names_a_database_gets_a_note():
    graph = write("graph", "tf,target,source\nann,bo,KEGG\nbo,cy,KEGG\ncy,ann,Reactome\n")
    assert "only 'tf' shares names" in run("cluster", graph).stderr


@pytest.mark.parametrize(
    "text",
    [
        "from,bo,cy,di\nann,2,3,0\nbo,0,1,0\ncy,0,0,4\n",
        ",ann,bo,cy,di\nann,0,2,3,0\nbo,0,0,1,0\ncy,0,0,0,4\n",
    ],
)
def test_a_table_of_counts_is_matched_by_name(text):
    assert as_read(write("graph", text)) == (["ann", "bo", "cy", "di"], KITE)


def test_a_matrix_under_numbers():
    rows = [[11, 12, 13, 14, 15], *([int(abs(u - v) == 1) for v in range(5)] for u in range(5))]
    graph = write("graph", "".join(",".join(map(str, row)) + "\n" for row in rows))
    assert as_read(graph)[1] == {(str(v), str(v + 1)): 1 for v in range(11, 15)}


def test_totals_of_a_matrix_get_a_note():
    graph = write("graph", ",ann,bo,All\nann,0,2,2\nbo,2,0,2\nAll,2,2,4\n")
    assert "holds the totals" in run("cluster", graph).stderr


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("a\tb,c\nb\ta,c\nc\ta,b,d\nd\tc\n", "an adjacency list"),
        ('name,friends\na,"b,c"\nb,"a,c"\nc,"a,b,d"\nd,c\n', "an adjacency list"),
        ("0: 1 2\n1: 0 2\n2: 0 1\n", "an adjacency list"),
        (">>graph6<<K|CGWK@?G@gB\n", "graph6"),
        ("0 1 3\n1 0 2\n2 1 3\n3 0 2\n", "an adjacency list"),
        ("1,2,3,4\n2,1,3,4\n3,1,2,4\n4,1,2,3\n", "an adjacency list"),
        ('{"elements": {"nodes": []}}', "JSON"),
        ('{"nodes": [{"id": 1}], "adjacency": [[]]}', "JSON"),
    ],
)
def test_other_formats_are_named(text, name):
    assert f"this looks like {name}" in refused("cluster", write("graph", text))


def test_a_second_column_of_communities_is_named():
    labels = write("labels", "name,class,leiden\nann,x,0\nbo,y,0\ncy,x,1\ndi,y,1\n")
    assert "'class' as its community, not 'leiden'" in run("score", write("graph", ROWS), labels).stderr


def test_a_label_like_a_formula_survives_a_csv_file():
    graph = write("graph", ROWS)
    run("cluster", graph, "--fixed", write("fixed", "ann\t=y\n"), "--output", "first.csv")
    assert "ann\t=y\n" in run("cluster", graph, "--previous", "first.csv", "--output", "-").stdout
