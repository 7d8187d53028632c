"""Results in each format, read back by other programs and by ours."""

import csv
import gzip
import json
import os
import signal
import subprocess
from pathlib import Path

import networkx as nx
import pytest
from harness import KARATE, PROGRAM, labels_of, path_graph, refused, run, summary, write

NAMES = [
    "=1+1",
    "'=1+1",
    "@x",
    "+y",
    "-z",
    "-3",
    'say "hi", ok',
    "a;=b",
    "<b>&amp;",
    "tab\there",
    "#1",
    "é\\",
    " pad ",
]


@pytest.fixture
def awkward():
    with Path("graph").open("w", newline="") as file:
        rows = [[name, NAMES[number - 1], number + 1] for number, name in enumerate(NAMES)]
        csv.writer(file, quoting=csv.QUOTE_ALL).writerows([["source", "target", "weight"], *rows])
    return "graph"


@pytest.mark.parametrize("style", ["tsv", "csv", "json", "graphml"])
def test_labels_open_again(awkward, style):
    found = summary("cluster", awkward, "--output", f"labels.{style}")
    assert summary("score", awkward, f"labels.{style}")["modularity"] == pytest.approx(found["modularity"])
    piped = run("cluster", awkward, "--output", "-", "--output-format", style).stdout
    assert piped == Path(f"labels.{style}").read_text()


def test_names_stay_text(awkward):
    for style in ["csv", "json", "graphml"]:
        run("cluster", awkward, "--output", f"labels.{style}")
    labels = {row["vertex"]: row["community"] for row in json.loads(Path("labels.json").read_text())}
    assert sorted(labels) == sorted(NAMES)
    graph = nx.read_graphml("labels.graphml")
    assert dict(graph.nodes(data="community")) == labels
    assert graph.size("weight") == sum(range(1, len(NAMES) + 1))
    cells = [row["vertex"] for row in csv.DictReader(Path("labels.csv").read_text().splitlines())]
    assert [cell for cell in cells if cell[0] in "=+-@"] == ["-3"]
    assert [cell.removeprefix("'") for cell in cells] == list(labels)


def test_other_tables_follow_their_extension():
    run(
        "cluster",
        KARATE,
        "--method",
        "spectral",
        "--splits",
        "splits.json",
        "--dendrogram",
        "tree.json",
        "--steps",
        "steps.csv",
    )
    first = json.loads(Path("splits.json").read_text())[0]
    assert (first["parent"], first["bound"], first["proven"]) == (-1, None, False)
    assert json.loads(Path("tree.json").read_text())[-1][3] == 34
    assert Path("steps.csv").read_text().startswith("step,quality\n0,")


def test_overlapping_communities_in_graphml():
    cliques = nx.compose(nx.complete_graph(5), nx.complete_graph(range(4, 9)))
    nx.write_edgelist(cliques, "graph")
    run("cluster", "graph", "--method", "local-merge", "--overlap", "--output", "cover.graphml")
    assert nx.read_graphml("cover.graphml").nodes["4"]["communities"] == "0 1"


def test_a_full_disk_is_an_error_that_replaces_nothing():
    write("labels", "as before")
    assert "No space" in refused("cluster", KARATE, "--output", "labels", "--levels", "/dev/full", status=1)
    assert Path("labels").read_text() == "as before"


def test_an_unwritable_output_is_found_before_the_graph_is_read():
    for output in ["absent/labels", "x" * 300, "."]:
        assert "cannot write" in refused("cluster", "no such graph", "--output", output)


@pytest.mark.linux
def test_a_file_is_replaced_through_its_link_with_its_permissions():
    write("labels", "as before").chmod(0o600)
    Path("link").symlink_to("labels")
    run("cluster", KARATE, "--output", "link")
    assert Path("link").is_symlink()
    assert Path("labels").stat().st_mode & 0o777 == 0o600
    assert len(Path("labels").read_text().splitlines()) == 1 + len(labels_of(KARATE))


@pytest.mark.linux
def test_a_killed_process_leaves_no_file():
    try:
        os.close(os.open(".", os.O_TMPFILE | os.O_WRONLY))
    except OSError:
        pytest.skip("this file system has no files without a name")
    os.mkfifo("pipe")
    with (
        subprocess.Popen([PROGRAM, "cluster", "pipe", "--output", "labels"]) as process,
        Path("pipe").open("w"),
    ):
        process.send_signal(signal.SIGKILL)
        process.wait()
    assert list(Path().iterdir()) == [Path("pipe")]


def shell(command):
    return subprocess.run(["bash", "-c", command, PROGRAM, KARATE], capture_output=True, text=True)


@pytest.mark.linux
@pytest.mark.parametrize("name", ["/dev/stdout", "/dev/fd/1", "/proc/self/fd/1", "-"])
def test_a_log_is_appended_to(name):
    write("log", "earlier\n")
    assert shell(f'"$0" cluster "$1" --output {name} >> log').returncode == 0
    assert Path("log").read_text().startswith("earlier\n" + run("cluster", KARATE, "--output", "-").stdout)


@pytest.mark.linux
@pytest.mark.parametrize("closed", [">&-", "2>&-", "<&- >&- 2>&-"])
def test_closed_streams_leave_the_labels_alone(closed):
    write("graph", "a b\nb a\n")
    assert shell(f'"$0" cluster graph --output labels {closed}').returncode == 0
    assert Path("labels").read_text() == "vertex\tcommunity\na\t0\nb\t0\n"


def test_labels_for_a_closed_standard_output_are_an_error():
    assert "cannot write standard output" in shell('"$0" cluster "$1" --output - >&-').stderr


@pytest.mark.linux
def test_a_link_to_a_file_that_is_yet_to_be_written():
    Path("folder").mkdir()
    Path("folder/link").symlink_to("../labels")
    run("cluster", KARATE, "--output", "folder/link")
    assert Path("folder/link").is_symlink() and Path("labels").read_text().startswith("vertex")


def test_a_file_holds_what_its_name_says():
    graph = path_graph(30000)
    for style in "tsv", "csv":
        run("cluster", graph, "--output", f"labels.{style}.gz")
        expected = run("cluster", graph, "--output", "-", "--output-format", style).stdout
        assert gzip.decompress(Path(f"labels.{style}.gz").read_bytes()).decode() == expected
    for flag, name in [
        ("--output", "o.gexf"),
        ("--output", "o.FEATHER"),
        ("--levels", "o.tsv.zst"),
        ("--report", "o.svg"),
    ]:
        assert "would be misnamed" in refused("cluster", KARATE, flag, name)
        assert not Path(name).exists()


def test_the_guard_against_formulas_is_told_of_and_can_be_turned_off():
    graph = write("graph", "+4915 @ann\n")
    assert "--no-formula-guard" in run("cluster", graph, "--output", "labels.csv").stderr
    assert run("cluster", graph, "--output", "labels.csv", "--no-formula-guard").stderr == ""
    assert Path("labels.csv").read_text() == "vertex,community\n+4915,0\n@ann,0\n"


@pytest.mark.parametrize("style", ["tsv", "csv", "json", "graphml"])
def test_names_and_labels_read_back_unchanged(style):
    texts = [*NAMES, "\ufeffmark", "1", "1.0", "two words", "C:\\ ,\\", "\u00a0hard"]
    graph = write("graph", json.dumps({"nodes": [{"id": text} for text in texts], "edges": []}))
    labels = dict(zip(texts, texts[1:] + texts[:1], strict=True))
    run("cluster", graph, "--fixed", write("fixed", json.dumps(labels)), "--output", f"labels.{style}")
    again = run("cluster", graph, "--fixed", f"labels.{style}", "--output", "-", "--output-format", "json")
    assert {row["vertex"]: row["community"] for row in json.loads(again.stdout)} == labels
    assert summary("score", graph, f"labels.{style}")["communities"] == len(texts)


@pytest.mark.parametrize("label", ["x\n=1+1", "bell\a"])
def test_a_label_that_no_file_could_hold_is_refused(label):
    fixed = write("fixed", json.dumps({"a": label}))
    assert "fixed:1: the label" in refused("cluster", write("graph", "a b\n"), "--fixed", fixed)
