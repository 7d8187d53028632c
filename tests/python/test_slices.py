"""Slices from graphs and from times, in Python and in the tool."""

import pickle
import sys
from datetime import timedelta
from pathlib import Path
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
from harness import data_folder, refused, run, summary, write

import commdet


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COMMDET_PYTHON", sys.executable)


def contacts(days=6):
    """Three groups of eight. Halfway, p00 moves to the second; p23 misses the second day."""
    rows = []
    for day in range(days):
        group = [v // 8 if v or day < days // 2 else 1 for v in range(24)]
        pairs = [(v, u) for v in range(24) for u in range(v) if group[v] == group[u] or v - u == 11]
        when = pd.Timestamp("2024-02-26 08:30") + pd.Timedelta(days=day)
        rows += [
            (when + pd.Timedelta(minutes=u), f"p{u:02}", f"p{v:02}", 1.0)
            for v, u in pairs
            if (v, day) != (23, 1)
        ]
    return pd.DataFrame(rows, columns=["when", "source", "target", "weight"])


def by_day(frame):
    return [rows.drop(columns="when") for _, rows in frame.groupby(frame.when.dt.date)]


def test_a_vertex_that_changes_its_group():
    result = commdet.cluster(contacts(), time="when", window="1d")
    assert result.slices == [
        "2024-02-26",
        "2024-02-27",
        "2024-02-28",
        "2024-02-29",
        "2024-03-01",
        "2024-03-02",
    ]
    assert result.labels.shape == (6, 24) and result.communities == 3
    assert result.labels[:, 0].tolist() == [result.labels[0, 1]] * 3 + [result.labels[0, 8]] * 3
    assert np.argwhere(result.labels < 0).tolist() == [[1, 23]]
    assert result.flexibility.tolist() == [0.2] + [0] * 23
    assert result.vertex_table().flexibility.tolist() == result.flexibility.tolist()
    assert result.as_dict()["p00", 5] == result.labels[5, 0]
    assert sum(map(len, result.groups())) == 6 * 24 - 1
    assert "24 vertices in 6 slices" in repr(result)


def test_every_way_to_give_the_slices_gives_the_same():
    frame = contacts()
    first, *later = by_day(frame)
    frame.to_csv("all.csv", index=False)
    frame.to_parquet("all.parquet")
    for day, rows in enumerate(by_day(frame)):
        rows.to_csv(f"{day}.csv", index=False)
    expected = commdet.cluster(first, slices=later, coupling=0.5)
    assert expected.slices == list(range(6))
    for given in frame, pl.from_pandas(frame), "all.csv", "all.parquet":
        for window in "1 day", timedelta(days=1), np.timedelta64(24, "h"):
            result = commdet.cluster(given, time="when", window=window, coupling=0.5)
            assert (result.labels == expected.labels).all() and result.quality == expected.quality
    files = [word for day in range(1, 6) for word in ("--slice", f"{day}.csv")]
    for words in (
        ["0.csv", *files],
        ["all.csv", "--time", "when", "--window", "1d"],
        ["all.parquet", "--time", 1, "--window", "d"],
    ):
        found = summary(
            "cluster", *words, "--coupling", 0.5, "--output", "labels.csv", "--vertex-table", "vertices.csv"
        )
        assert (found["vertices"], found["slices"], found["modularity"]) == (24, 6, expected.modularity)
        assert pd.read_csv("labels.csv").to_dict("list") == expected.to_pandas().to_dict("list")
        assert pd.read_csv("vertices.csv").flexibility.tolist() == expected.flexibility.tolist()


def test_graphs_and_matrices_as_slices():
    graphs = [nx.karate_club_graph(), nx.path_graph(range(30, 40)), nx.empty_graph(0), nx.karate_club_graph()]
    result = commdet.cluster(graphs[0], slices=graphs[1:], couple="all")
    assert (result.labels >= 0).sum(axis=1).tolist() == [34, 10, 0, 34]
    stack = np.stack([nx.to_numpy_array(graphs[0])] * 3)
    tied = commdet.cluster(stack[0], slices=stack[1:], coupling=100)
    assert (tied.labels == commdet.cluster(graphs[0]).labels).all()
    with pytest.raises(ValueError, match="slice 1: a neighbour"):
        commdet.cluster(stack[0], slices=[commdet.Csr([0, 1, 2], [1, 2]), stack[1]])


@pytest.mark.parametrize("extension", ["tsv", "csv", "json", "parquet"])
def test_stored_labels_are_scored_and_start_a_run(extension):
    frame = contacts().replace("p01", "=p01")
    frame.to_csv("all.csv", index=False)
    words, path = (
        ("all.csv", "--time", "when", "--window", "1d", "--objective", "cpm", "--resolution", 0.3),
        f"labels.{extension}",
    )
    found = summary("cluster", *words, "--output", path)
    scored = summary("score", *words, path, "--truth", path, "--report", "page.html")
    assert (scored["quality"], scored["nmi"]) == (pytest.approx(found["quality"]), 1)
    assert scored["modularity"] == pytest.approx(found["modularity"])
    assert summary("cluster", *words, "--initial", path)["quality"] == found["quality"]
    options = {"time": "when", "window": "1d", "objective": "cpm", "resolution": 0.3}
    result = commdet.score(frame, path, **options)
    assert result.flexibility.mean() == pytest.approx(found["mean_flexibility"])
    for labels in result, result.labels, result.as_dict(), result.to_pandas():
        assert commdet.modularity(frame, labels, **options) == pytest.approx(found["quality"])


def test_labels_that_do_not_fit_the_slices():
    frame = contacts()
    frame.to_csv("all.csv", index=False)
    words = "score", "all.csv", "--time", "when", "--window", "1d"
    assert "headings vertex, slice and community" in refused(
        *words, write("plain.tsv", "vertex\tcommunity\np00\t0\n")
    )
    assert "'p01' has no label in slice 0" in refused(
        *words, write("few.csv", "vertex,slice,community\np00,0,0\n")
    )
    for labels, message in (np.zeros(24), "a row for each slice"), (np.full((6, 24), -1), "as absent"):
        with pytest.raises(ValueError, match=message):
            commdet.modularity(frame, labels, time="when", window="1d")


def test_consensus_and_profile():
    options = {"time": "when", "window": "1d"}
    result = commdet.cluster(contacts(), consensus=4, **options)
    assert (np.isnan(result.confidence) == (result.labels < 0)).all()
    profile = commdet.profile(contacts(), samples=5, **options)
    assert (profile.recommended.labels == result.labels).all()
    contacts().to_csv("all.csv", index=False)
    words = "all.csv", "--time", "when", "--window", "1d"
    run("profile", *words, "--samples", 5, "--labels", "best.csv")
    run("cluster", *words, "--consensus", 4, "--confidence", "confidence.csv")
    assert pd.read_csv("confidence.csv").drop(columns="confidence").equals(pd.read_csv("best.csv"))


def test_the_report_draws_the_flow():
    result = pickle.loads(pickle.dumps(commdet.cluster(contacts(), time="when", window="1d")))
    result.report("page.html")
    result.figure("flow.svg")
    assert "From slice to slice" in Path("page.html").read_text() and "2024-02-29" in result._repr_html_()
    figure = ElementTree.parse("flow.svg")
    # Three communities pass through five steps, and one vertex crosses over.
    assert (len(figure.findall(".//{*}title")), len(figure.findall(".//{*}path"))) == (18, 16)


def slices_of(times, window=None):
    """The name of each time's slice, from a file and from a frame."""
    frame = pd.DataFrame({"source": [f"a{i}" for i in range(len(times))], "target": "b", "t": times})
    frame.to_csv("times.tsv", sep="\t", index=False)
    found = []
    for given in frame, "times.tsv":
        result = commdet.cluster(given, time="t", window=window)
        rows = result.to_pandas().set_index("vertex").slice
        found.append([result.slices[rows[name]] for name in frame.source])
    assert found[0] == found[1]
    return found[0]


@pytest.mark.parametrize(
    "text",
    [
        *(
            "2024-01-31 14:05",
            "2024-01-31T14:05:00Z",
            "2024-01-31 15:05:00.000+01:00",
            "2024/1/31 2:05 PM",
            "31.01.2024 14:05",
        ),
        *(
            "1/31/2024 14:05",
            "31/01/24 14:05:00",
            "Jan 31, 2024 at 2:05 p.m.",
            "31st of January 2024, 14:05",
            "31-Jan-2024 14:05",
        ),
        *("Wed, 31 Jan 2024 09:05:00 -0500", "Wed Jan 31 14:05:00 +0000 2024", "2024-01-31 14:05:00 UTC"),
    ],
)
def test_dates_as_people_write_them(text):
    assert slices_of([text, "2023-12-25"]) == ["2024-01-31 14:05:00", "2023-12-25 00:00:00"]


@pytest.mark.parametrize(
    ("times", "window", "expected"),
    [
        ([10, 9, 100, -1], None, ["10", "9", "100", "-1"]),
        ([0.3, 0.29, -0.01], 0.1, ["0.3", "0.2", "-0.1"]),
        ([31220, 32400, 90000], "1h", ["28800", "32400", "90000"]),
        ([1706709900000, 1706800000000], "1d", ["2024-01-31", "2024-02-01"]),
        ([1706709900000000001, 1706709900000000002], None, ["1706709900000000001", "1706709900000000002"]),
        ([20240131, 20240201, 20240205], "1w", ["2024-01-29", "2024-01-29", "2024-02-05"]),
        ([1999, 2003, 2005], "5 years", ["1995-01-01", "2000-01-01", "2005-01-01"]),
        (
            ["2024-03", "Apr 2024", "2024Q3", "2024-W01"],
            "quarter",
            ["2024-01-01", "2024-04-01", "2024-07-01", "2024-01-01"],
        ),
        (["02/03/2024", "13/03/2024"], "1mo", ["2024-03-01", "2024-03-01"]),
        (["02/03/2024", "03/13/2024"], "1mo", ["2024-02-01", "2024-03-01"]),
        (["9:05", "12:10 am", "12:40 pm"], "30min", ["09:00:00", "00:00:00", "12:30:00"]),
        (["1970-01-02", "1970-01-03"], 2, ["1970-01-01", "1970-01-03"]),
    ],
)
def test_windows(times, window, expected):
    assert slices_of(times, window) == expected


@pytest.mark.parametrize(
    ("times", "flags", "message"),
    [
        (["01/02/2024", "03/04/2024"], [], ":2: in dates such as '01/02/2024', either the day or the month"),
        (["2024-01-31", "2024-02-30"], [], ":3: the time '2024-02-30' is neither"),
        (["2024-01-31 10:00 EST", "2024-02-01"], [], ":2: the time"),
        (["1", "2", ""], [], ":4: the time '' is neither"),
        (["1", "nan"], [], ":3: the time 'nan' is neither"),
        (["5", "2024-01-31"], [], ":3: the time '2024-01-31' is not of the same kind"),
        (["1", "2"], ["--window", "5m"], "--window needs"),
        (["1", "2"], ["--window", "0"], "--window needs"),
        (["1", "2"], ["--slice", "times.csv"], "choose one"),
        (["1", "2"], ["--layer", "times.csv"], "slices cannot be combined with --layer"),
        (["1", "2"], ["--negative", "symmetric"], "cannot be combined with slices"),
        (["1", "2"], ["--output", "labels.graphml"], "GraphML has no slices"),
        (["1", "2"], ["--source-column", "t"], "a column of its own"),
    ],
)
def test_refusals(times, flags, message):
    write("times.csv", "source,target,t\n" + "".join(f"a{i},b,{time}\n" for i, time in enumerate(times)))
    assert message in refused("cluster", "times.csv", "--time", "t", *flags)


def test_a_long_table_keeps_each_row_in_its_slice():
    random = np.random.default_rng(2)
    frame = pd.DataFrame(random.integers(400, size=(120000, 3)), columns=["t", "source", "target"])
    frame["weight"] = np.where(np.arange(len(frame)) % 977 == 0, "+2", "1")
    frame.to_csv("long.csv", index=False)
    expected = commdet.cluster(frame, time="t", window=25, effort="fast")
    assert (commdet.cluster("long.csv", time="t", window=25, effort="fast").labels == expected.labels).all()
    write("long.csv", Path("long.csv").read_text() + "soon,1,2,1\n")
    assert "long.csv:120002: the time 'soon'" in refused("cluster", "long.csv", "--time", "t")


def test_the_contacts_of_a_school():
    found = summary(
        "cluster", data_folder("graphs") / "temporal/primary-school.tij.gz", "--time", 1, "--window", 3600
    )
    assert (found["vertices"], found["slices"], found["reading"]["source"]) == (242, 20, "column 2")
    assert 0 < found["mean_flexibility"] < 0.3
