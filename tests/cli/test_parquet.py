"""Parquet, in and out."""

from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from harness import KARATE, labels_of, read_rows, refused, run, summary, write

SOURCES, TARGETS = zip(*read_rows(KARATE), strict=True)


@pytest.mark.parametrize(
    ("kind", "name"),
    [(pa.int32(), int), (pa.uint64(), lambda v: 2**63 + int(v)), (pa.large_string(), lambda v: f"{v}.0")],
)
def test_ids_keep_their_type(kind, name):
    ends = {
        key: pa.array(map(name, column), kind) for key, column in (("source", SOURCES), ("target", TARGETS))
    }
    pq.write_table(pa.table({"mentions": [[1]] * len(SOURCES), **ends}), "graph.parquet")
    found = summary(
        "cluster",
        "graph.parquet",
        "--output",
        "labels.parquet",
        "--split-above",
        6,
        "--community-table",
        "table.parquet",
    )
    labels, table = pq.read_table("labels.parquet"), pq.read_table("table.parquet")
    assert (found["edges"], labels["vertex"].type, table["central"].type.value_type) == (78, kind, kind)
    assert set(labels["vertex"].to_pylist()) == set(map(name, SOURCES + TARGETS))
    assert (table["volume"].type, table["parent"].null_count) == (pa.float64(), found["communities"])
    assert summary("score", "graph.parquet", "labels.parquet")["modularity"] == pytest.approx(
        found["modularity"]
    )


def test_a_folder_is_one_table_and_its_names_stay_text():
    names = ["#a", "=b", 'c, "d"', " e", "007", "7"]
    Path("graph/day=2").mkdir(parents=True)
    Path("graph/day=1").mkdir()
    write("graph/_SUCCESS", "")
    for day, (first, second) in enumerate([(names[:3], names[1:3] + names[:1]), (names[3:5], names[4:])], 1):
        pq.write_table(
            pa.table({"src": first, "dst": second, "weight": [0.5] * len(first)}),
            f"graph/day={day}/0.parquet",
        )
    pq.write_table(pa.table({"id": range(7), "title": [*names, "alone"]}), "vertices.parquet")
    found = summary("cluster", "graph", "--vertices", "vertices.parquet", "--levels", "levels.parquet")
    assert (found["vertices"], found["edges"], found["reading"]["weight"]) == (7, 5, "weight")
    assert sorted(pq.read_table("levels.parquet")["vertex"].to_pylist()) == sorted([*names, "alone"])


def test_text_becomes_integers_only_if_they_are_written_alike():
    run("cluster", KARATE, "--output", "karate.parquet")
    rows = pq.read_table("karate.parquet").to_pylist()
    assert {str(row["vertex"] + 0): row["community"] for row in rows} == labels_of(KARATE)
    run("cluster", write("graph", "007 8\n"), "--output", "padded.parquet")
    assert pq.read_table("padded.parquet")["vertex"].to_pylist() == ["007", "8"]


def test_faults_are_named(monkeypatch):
    assert "cut: this Parquet cannot be read" in refused("cluster", write("cut", b"PAR1\x15\x04\x00"))
    pq.write_table(pa.table({"source": [1, 2], "target": [2, 3], "weight": [1, -1]}), "graph.parquet")
    assert "graph.parquet:3" in refused("cluster", "graph.parquet")
    monkeypatch.setenv("COMMDET_PYTHON", "no-such-python")
    for arguments in ["graph.parquet"], [KARATE, "--output", "labels.parquet"]:
        assert "pip install pyarrow" in refused("cluster", *arguments)
    assert not Path("labels.parquet").exists()
