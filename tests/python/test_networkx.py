"""The backend against NetworkX's own functions and tests."""

import inspect
import os
import re
from fractions import Fraction
from functools import partial
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest
from samples import planted, python

import commdet
from commdet._adapters.networkx import can_run, convert_from_nx, leiden_partitions

community = nx.community
HAS_METRIC = "metric" in inspect.signature(community.leiden_communities).parameters
needs_metric = pytest.mark.skipif(not HAS_METRIC, reason="NetworkX 3.7 added `metric` and `theta`")
KNOWN_DIFFERENCES = {
    # These pin the partition, and the order of its list, that NetworkX's Louvain gives on one seed.
    "test_directed_partition",
    "test_karate_club_partition",
    "test_multigraph",
    "test_none_weight_param",
    "test_undirected_selfloops",
    # These pin which of several equal mergers comes first, in symmetric graphs.
    "test_best_n",
    "test_cutoff_parameter",
    "test_greedy_modularity_communities_relabeled",
    "test_modularity_communities_weighted",
    "test_resolution_parameter_impact",
}
if HAS_METRIC:
    KNOWN_DIFFERENCES |= {
        # These pin what NetworkX's Leiden gives on one seed, or the order of its list.
        "test_directed_selfloops",
        "test_directed_weights_matter",
        "test_expected_stable_across_code_changes_cpm",
        # These pin how many levels it takes.
        "test_comms_change_after_aggregation",
        "test_cpm_node_weights_on_G",
        "test_partitions_yields_copy",
    }


@pytest.fixture
def graph(monkeypatch):
    monkeypatch.setattr(nx.config, "warnings_to_ignore", {"cache"})
    edges = planted(100)
    weights = np.random.default_rng(0).random(len(edges))
    return nx.Graph(
        (f"v{a}", f"v{b}", {"weight": weight}) for (a, b), weight in zip(edges, weights, strict=True)
    )


def test_the_tests_of_networkx(tmp_path):
    modules = [
        f"networkx.algorithms.community.tests.test_{name}"
        for name in ("leiden", "louvain", "modularity_max", "quality")
    ]
    program = "import sys, pytest; pytest.main(sys.argv[1:])"
    flags = ["-q", "-p", "no:cacheprovider", "-p", "networkx.conftest", "--noconftest", "--tb=no", "--pyargs"]
    environment = {**os.environ, "NETWORKX_TEST_BACKEND": "commdet", "NETWORKX_FALLBACK_TO_NX": "1"}
    printed = python("-c", program, *flags, *modules, cwd=tmp_path, env=environment).stdout
    failed = re.findall(r"^(?:FAILED|ERROR) \S*?::(\w+)", printed, re.MULTILINE)
    assert set(failed) == KNOWN_DIFFERENCES, printed
    assert int(re.search(r"(\d+) passed", printed)[1]) >= 40
    assert "skipped" not in printed


@pytest.mark.parametrize("weight", ["weight", None])
def test_louvain_and_leiden(graph, weight):
    theirs = community.modularity(graph, community.louvain_communities(graph, weight, seed=1), weight)
    leiden = partial(community.leiden_communities, **({"metric": "modularity"} if HAS_METRIC else {}))
    for find in community.louvain_communities, leiden:
        groups = find(graph, weight=weight, seed=1, backend="commdet")
        assert groups == find(graph, weight=weight, seed=1, backend="commdet")
        quality = community.modularity(graph, groups, weight)
        assert quality >= theirs - 0.005
        assert community.modularity(graph, groups, weight, backend="commdet") == pytest.approx(quality)


@pytest.mark.parametrize("options", [{}, {"resolution": 0.4}, {"cutoff": 20}, {"best_n": 4}, {"best_n": 2}])
def test_greedy_makes_the_same_merges_without_ties(graph, options):
    graph.add_weighted_edges_from([("x", "y", 0.3), ("y", "z", 0.5), ("p", "q", 0.7)])
    ours = community.greedy_modularity_communities(graph, "weight", **options, backend="commdet")
    assert set(ours) == set(community.greedy_modularity_communities(graph, "weight", **options))


def test_a_changed_graph_is_converted_again(graph):
    groups = community.louvain_communities(graph, backend="commdet")
    graph.add_node("new")
    with pytest.raises(community.quality.NotAPartition):
        community.modularity(graph, groups, backend="commdet")
    assert {"new"} in community.louvain_communities(graph, backend="commdet")


def test_a_view_follows_its_graph(graph):
    view = graph.subgraph(list(graph)[:60])
    groups = community.louvain_communities(view, backend="commdet")
    graph.remove_edges_from(list(view.edges)[:20])
    assert community.modularity(view, groups, backend="commdet") == pytest.approx(
        community.modularity(view, groups)
    )


def test_leiden_has_the_default_metric_of_this_networkx():
    ring = nx.ring_of_cliques(12, 4)
    groups = community.leiden_communities(ring, resolution=0.1, seed=0, backend="commdet")
    assert (len(groups) == 12) == HAS_METRIC
    # A graph that is converted already does not get its defaults from NetworkX.
    assert community.leiden_communities(convert_from_nx(ring), resolution=0.1, seed=0) == groups


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph])
def test_each_level_gains_under_constant_potts(graph, kind):
    graph = kind(graph)
    graph.add_edge("v0", "v0", weight=2)

    def quality(groups):
        pairs = sum(len(group) * (len(group) - 1) for group in groups) / (1 if graph.is_directed() else 2)
        return sum(graph.subgraph(group).size("weight") for group in groups) - 0.03 * pairs

    levels = list(leiden_partitions(convert_from_nx(graph), resolution=0.03, seed=1, metric="cpm"))
    assert len(levels) > 1 and all(quality(a) < quality(b) for a, b in pairwise(levels))
    expected = commdet.cluster(graph, objective="cpm", resolution=0.03).quality
    assert quality(levels[-1]) == pytest.approx(expected, rel=0.03)


@needs_metric
@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_constant_potts_against_networkx(graph, kind):
    graph = kind(graph)
    ours, theirs = (
        community.constant_potts_model(
            graph, community.leiden_communities(graph, resolution=0.05, seed=1, backend=name), resolution=0.05
        )
        for name in ("commdet", "networkx")
    )
    assert ours >= theirs


@pytest.mark.parametrize(
    ("name", "weight", "options"),
    [
        ("louvain_communities", -0.5, {"seed": 1}),
        ("louvain_partitions", -0.5, {"seed": 1}),
        ("louvain_communities", 1, {"seed": 1, "resolution": -1}),
        ("greedy_modularity_communities", -0.5, {"weight": "weight"}),
        ("greedy_modularity_communities", 1, {"cutoff": 4.5}),
        ("modularity", -0.5, {"communities": [range(4), range(4, 12)]}),
        ("modularity", np.nan, {"communities": [range(4), range(4, 12)]}),
        ("modularity", np.inf, {"communities": [range(4), range(4, 12)]}),
        pytest.param("leiden_communities", -0.5, {"seed": 1, "resolution": 0.5}, marks=needs_metric),
        pytest.param("leiden_partitions", 1, {"seed": 1, "resolution": 0.5, "theta": 1}, marks=needs_metric),
    ],
)
def test_networkx_runs_what_commdet_declines(monkeypatch, name, weight, options):
    ring = nx.ring_of_cliques(3, 4)
    ring.add_edge(0, 1, weight=weight)

    def call(**backend):
        found = getattr(community, name)(ring, **options, **backend)
        return found if name == "modularity" else list(found)

    expected = call()
    with pytest.raises(NotImplementedError, match="for the given arguments"):
        call(backend="commdet")
    monkeypatch.setattr(nx.config, "warnings_to_ignore", {"cache"})
    monkeypatch.setattr(nx.config.backend_priority, "algos", ["commdet"])
    np.testing.assert_equal(call(), expected)


def test_only_the_weights_in_use_are_judged(graph):
    graph.add_edge("v0", "v1", weight=-1, other=Fraction(1, 3))
    for weight in None, "other":
        groups = community.louvain_communities(graph, weight, Fraction(1, 2), backend="commdet")
        assert community.modularity(graph, groups, weight, backend="commdet") == pytest.approx(
            community.modularity(graph, groups, weight)
        )


def test_an_argument_that_a_later_networkx_adds_is_declined(graph, monkeypatch):
    monkeypatch.setattr(community, "modularity", lambda G, communities, weight=None, resolution=1, new=0: 0)
    assert "'new'" in can_run("modularity", (graph, []), {})
