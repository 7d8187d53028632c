"""Negative weights, against bctpy and in every form of input."""

import json
from pathlib import Path

import bct
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from harness import data_folder, labels_of, refused, run, summary, write

import commdet

OBJECTIVES = {"symmetric": "negative_sym", "asymmetric": "negative_asym"}


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def correlations(size=60, seed=0):
    """As NumPy gives them: symmetric, and 1 on the diagonal, only up to rounding."""
    random = np.random.default_rng(seed)
    signals = random.normal(size=(4, 80))[np.arange(size) % 4] + 1.5 * random.normal(size=(size, 80))
    return np.corrcoef(signals - signals.mean(axis=0))


def with_diagonal(matrix, value):
    matrix = matrix.copy()
    np.fill_diagonal(matrix, value)
    return matrix


def even(matrix):
    return with_diagonal((matrix + matrix.T) / 2, 0)


@pytest.mark.parametrize("negative", OBJECTIVES)
@pytest.mark.parametrize("shift", [0, -0.15])
def test_scores_equal_bctpys_and_the_result_is_as_good(negative, shift):
    matrix = even(correlations(150) + shift)
    for resolution in 1, 1.4:
        theirs = [bct.community_louvain(matrix, resolution, B=OBJECTIVES[negative], seed=s) for s in range(5)]
        options = {"negative": negative, "resolution": resolution}
        for labels, score in theirs:
            assert commdet.modularity(matrix, labels, **options) == pytest.approx(score, abs=1e-12)
        assert commdet.cluster(matrix, **options).modularity >= np.median([q for _, q in theirs]) - 1e-12


@pytest.mark.parametrize(
    ("negative", "median", "best"), [("symmetric", 0.310885, 0.319956), ("asymmetric", 0.462292, 0.472923)]
)
def test_the_sample_of_the_brain_connectivity_toolbox(negative, median, best):
    graph = commdet.read(data_folder("graphs") / "signed/bct-sample.csv", negative=True)
    found = [commdet.cluster(graph, negative=negative, seed=seed).modularity for seed in range(9)]
    assert np.median(found) > median
    assert commdet.cluster(graph, negative=negative, effort="best").modularity > best - 1e-6


@pytest.mark.parametrize("diagonal", [1, 0, np.nan, np.inf, None])
def test_the_diagonal_of_correlations_is_no_loop(diagonal):
    expected = commdet.cluster(even(correlations()), negative="symmetric")
    matrix = correlations() if diagonal is None else with_diagonal(correlations(), diagonal)
    names = [f"roi{v}" for v in range(len(matrix))]
    frame = pd.DataFrame(matrix, names, names)
    frame.to_csv("named.csv")
    np.savetxt("bare.txt", matrix)
    np.save("matrix.npy", matrix.astype(np.float32))
    for given in matrix, frame, "named.csv", "bare.txt", "matrix.npy":
        result = commdet.cluster(given, negative="symmetric")
        assert result.modularity == pytest.approx(expected.modularity, abs=1e-6)
        assert result.labels.tolist() == expected.labels.tolist()
    for path in "named.csv", "bare.txt":
        assert list(labels_of(path, "--negative", "symmetric").values()) == expected.labels.tolist()
        assert summary("cluster", path, "--negative", "symmetric")["loops"] == 0


def test_fishers_z_has_no_loops_but_covariances_keep_theirs():
    with np.errstate(divide="ignore"):
        fisher = np.arctanh(with_diagonal(correlations(), np.tile([1, 1 - 2**-53], 30)))
    covariances = with_diagonal(even(correlations()), np.arange(1, 61))
    for matrix, loops in (fisher, 0), (covariances, 60):
        np.savetxt("matrix.txt", matrix)
        assert summary("cluster", "matrix.txt", "--negative", "symmetric")["loops"] == loops
        edges = commdet.load(matrix, negative=True).to_pandas()
        assert (edges.source == edges.target).sum() == loops


def test_columns_in_another_order_than_the_rows():
    names = [f"roi{v}" for v in range(60)]
    pd.DataFrame(correlations(), names, names).iloc[:, ::-1].to_csv("turned.csv")
    expected = commdet.cluster(correlations(), negative="symmetric", objective="cpm", resolution=0)
    found = summary(
        "cluster", "turned.csv", "--negative", "symmetric", "--objective", "cpm", "--resolution", 0
    )
    assert found["quality"] == pytest.approx(expected.quality)


def test_every_form_of_input_gives_the_same_and_names_the_option_without_it():
    matrix = even(correlations()).round(3)
    graph = nx.from_numpy_array(matrix)
    frame = nx.to_pandas_edgelist(graph)
    frame.to_csv("edges.csv", index=False)
    nx.write_graphml(graph, "graph.graphml")
    expected = commdet.cluster(matrix, negative="asymmetric")
    for given in (
        matrix,
        scipy.sparse.csr_array(matrix),
        graph,
        frame,
        frame.to_numpy(),
        "edges.csv",
        "graph.graphml",
    ):
        assert commdet.cluster(given, negative="asymmetric").labels.tolist() == expected.labels.tolist()
        with pytest.raises(ValueError, match="`negative`"):
            commdet.cluster(given)
    assert "--negative" in refused("cluster", "edges.csv")


def test_a_long_file_keeps_the_signs_of_all_its_rows():
    random = np.random.default_rng(1)
    frame = pd.DataFrame(
        {
            "a": np.arange(90000) // 300,
            "b": np.arange(90000) % 300,
            "rating": random.normal(size=90000).round(2),
        }
    )
    frame.to_csv("long.csv", index=False)
    edges = commdet.read("long.csv", directed=True, negative=True).to_pandas()
    assert edges.weight.tolist() == frame.rating[frame.rating != 0].tolist()


def test_a_negative_weight_with_a_doubtful_comma_is_refused():
    assert "may be decimal" in refused(
        "cluster", write("marks.tsv", "a\tb\t-1,250\nb\tc\t2\n"), "--negative", "symmetric"
    )


def test_the_other_commands_and_the_report():
    np.savetxt("matrix.txt", correlations())
    flags = "--negative", "asymmetric"
    found = summary(
        "cluster", "matrix.txt", *flags, "--consensus", 4, "--output", "labels.tsv", "--report", "page.html"
    )
    scored = summary("score", "matrix.txt", "labels.tsv", *flags, "--figure", "figure.svg")
    assert scored["modularity"] == pytest.approx(found["modularity"], abs=1e-12)
    assert "Positive edges" in Path("page.html").read_text()
    profile = json.loads(run("profile", "matrix.txt", *flags, "--samples", 5, "--json").stdout)
    assert profile["partitions"][profile["recommended"]]["communities"] == 4
    assert "negative weights" in refused("cluster", "matrix.txt", *flags, "--community-table", "table.tsv")
    result = commdet.cluster(correlations(), negative="asymmetric")
    assert "<svg" in result._repr_html_()
    with pytest.raises(ValueError, match="negative weights"):
        result.community_table()
