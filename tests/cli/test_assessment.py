"""The bound and the test against chance, as the tool gives them."""

import csv
from pathlib import Path

import pytest
from harness import KARATE, data_folder, refused, run, summary


def test_the_summary_and_the_report_place_the_result_between_chance_and_the_bound():
    flags = "--method", "greedy", "--significance", 19, "--bound", KARATE
    found = summary("cluster", *flags, "--report", "page.html")
    chance = found["significance"]
    assert chance["mean"] < found["modularity"] < 0.41978 < found["bound"] < 0.4199
    assert found["bound_gap"] == found["bound"] - found["modularity"] and not found["optimal"]
    assert chance["z"] == (found["modularity"] - chance["mean"]) / chance["deviation"]
    assert (chance["runs"], chance["p"]) == (19, 0.05)
    assert f"chance {chance['mean']:.4f} |=" in run("cluster", *flags).stdout
    assert "bound 0.419" in Path("page.html").read_text()
    assert "proved optimal" in run("cluster", KARATE, "--effort", "best", "--bound", 100).stdout


@pytest.mark.parametrize("name", ["karate", "dolphins", "lesmis_weighted", "polbooks", "football"])
def test_the_bound_is_just_above_the_proved_optima(name):
    folder = data_folder("graphs")
    rows = csv.DictReader((folder / "graphs.tsv").read_text().splitlines(), delimiter="\t")
    optimum = next(
        float(row["best_known"]) for row in rows if (row["name"], row["status"]) == (name, "proved")
    )
    # From a poor partition, the bound owes nothing to the result.
    bound = summary("cluster", folder / f"{name}.edges", "--method", "local-merge", "--bound")["bound"]
    assert optimum - 5e-7 <= bound < optimum + 0.003


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--bound 0", "must be positive"),
        ("--bound --layer KARATE", "does not cover"),
        ("--significance 1", "from 2"),
        ("--significance 5 --communities 3", "cannot be given a number of communities"),
    ],
)
def test_refusals_name_their_cause(flags, cause):
    assert cause in refused(
        "cluster", KARATE, *(KARATE if word == "KARATE" else word for word in flags.split())
    )
