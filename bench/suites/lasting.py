"""Results as data: what updates keep, how far they drift, a least size, and the cost of the tables."""

import argparse
import importlib
import sys
import time
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from statistics import fmean, median
from typing import Any

import numpy as np
import scipy.sparse

from bench.graph import Graph, Integers
from bench.report import Target, each_at_least, each_at_most, progress
from bench.steering_peers import SteeredPeers
from bench.suites.steering import CHANGED_SHARE, Cases, Trial, matrix_of, rewired, show
from bench.workbench import Workbench, add_module_option, positive_integer

GRAPHS = ("condmat2005", "astro-ph", "email-Enron", "usroads")
LARGE_GRAPHS = ("lfr-10m", "knn-10m", "rmat-10m")
DAYS = 30
REPLACED_SHARE = 0.015

GOALS: dict[str, list[tuple[str, Callable[..., Target], float, str]]] = {
    "hierarchy": [("finest communities kept", each_at_least, 0.9, "{:.3f}")],
    "drift": [("worst Q less a fresh run's", each_at_least, -0.003, "{:+.4f}")],
    "min-size": [("Q less leidenalg's", each_at_least, 0, "{:+.4f}")],
    "tables": [("time over the default's", each_at_most, 0.15, "{:.3f}")],
}


def hierarchy(trial: Trial) -> Cases:
    before = trial.cluster(trial.load(trial.graph), split_above=10)
    later = trial.load(rewired(trial.graph, CHANGED_SHARE, trial.random))
    ids = np.unique(before.levels[0])
    cases = {}
    for case, previous_graph in ("with the previous graph", None), ("without", False):
        after = trial.cluster(later, split_above=10, previous=before, previous_graph=previous_graph)
        kept = np.isin(ids, after.levels[0]) & ~np.isin(ids, after.changed[0])
        cases[case] = {"finest communities kept" if previous_graph is None else "kept": float(kept.mean())}
    return cases


def with_newcomers(ends: Integers, first: int, random: np.random.Generator) -> Integers:
    """Some vertices leave, and as many come, numbered from `first`. Each takes another's neighbours."""
    present = np.unique(ends)
    count = round(REPLACED_SHARE * len(present))
    ends = ends[~np.isin(ends, random.choice(present, count, replace=False)).any(axis=1)]
    twin = np.full(first, -1)
    twin[random.choice(np.unique(ends), count, replace=False)] = first + np.arange(count)
    added = np.vstack([np.column_stack([twin[ends[:, side]], ends[:, 1 - side]]) for side in (0, 1)])
    return np.vstack([ends, added[added[:, 0] >= 0]])


def drift(trial: Trial) -> Cases:
    def load(ends: Integers) -> Any:
        return trial.commdet.load(np.rec.fromarrays(list(ends.T), formats=None, names="source,target"))

    cases = {}
    for case, previous_graph in ("with the previous graph", None), ("without", False):
        ends, random = np.column_stack([trial.graph.sources, trial.graph.targets]), np.random.default_rng(1)
        result, gaps, kept = trial.cluster(load(ends)), [], []
        for day in range(1, DAYS + 1):
            ends = with_newcomers(ends, trial.graph.vertices * day, random)
            before, loaded = result, load(ends)
            result = trial.cluster(loaded, previous=before, previous_graph=previous_graph)
            _, then, now = np.intersect1d(before.vertices, result.vertices, return_indices=True)
            kept.append(float(np.mean(before.labels[then] == result.labels[now])))
            if day % 5 == 0:
                gaps.append(result.modularity - fmean(each.modularity for each in trial.timed(loaded)[0]))
        cases[case] = {"worst Q less a fresh run's": min(gaps), "mean": fmean(gaps), "ids kept": fmean(kept)}
    return cases


def keeps_least_size(graph: Graph, labels: Integers, least: int) -> bool:
    components = scipy.sparse.csgraph.connected_components(matrix_of(graph), directed=False)[1]
    return bool((np.bincount(labels)[labels] >= np.minimum(least, np.bincount(components)[components])).all())


def min_size(trial: Trial) -> Cases:
    """For leidenalg the size is a penalty, so it gets its best result that keeps it, of three strengths."""
    cases = {}
    for least in 10, 100:
        answers = [
            trial.peers.solve("leidenalg", [trial.graph], min_size=least, enforcement=strength)
            for strength in (0.001, 0.1, 100)
        ]
        if kept := [each for each in answers if keeps_least_size(trial.graph, each.labels, least)]:
            theirs = max(kept, key=lambda each: trial.graph.modularity(each.labels))
            ours, seconds = trial.timed(trial.load(trial.graph), min_size=least)
            cases[f"at least {least}"] = {
                "speed over leidenalg": theirs.seconds / seconds,
                "Q less leidenalg's": trial.modularity(ours) - trial.graph.modularity(theirs.labels),
            }
    return cases


def tables(trial: Trial) -> Cases:
    """Each of the three calls makes all tables, and this one adds no data frame."""
    loaded, shares = trial.load(trial.graph), []
    for _ in range(trial.seeds):
        (result,), seconds = replace(trial, seeds=1).timed(loaded)
        start = time.perf_counter()
        result.community_graph()
        shares.append((time.perf_counter() - start) / seconds)
    return {"": {"time over the default's": median(shares)}}


PARTS = {"hierarchy": hierarchy, "drift": drift, "min-size": min_size, "tables": tables}


def add_options(parser: argparse.ArgumentParser) -> None:
    add_module_option(parser)
    parser.add_argument("--parts", nargs="+", choices=list(PARTS), default=list(PARTS), help="default: all")
    parser.add_argument("--seeds", type=positive_integer, default=5, help="default: %(default)s")


def run(options: argparse.Namespace, workbench: Workbench) -> list[Target]:
    sys.path.insert(0, str(options.module))
    commdet = importlib.import_module("commdet")
    peers = SteeredPeers([], workbench.scratch / "peers")
    measured: dict[str, Cases] = defaultdict(dict)
    targets = []
    for part in options.parts:
        for graph in workbench.graphs.chosen_or(LARGE_GRAPHS if part == "tables" else GRAPHS):
            progress(f"{graph.name}: {part}")
            cases = PARTS[part](Trial(commdet, graph, peers, options.threads, options.seeds))
            measured[part] |= {f"{graph.name} {case}".strip(): figures for case, figures in cases.items()}
        show(part, measured[part])
        for name, bound, goal, style in GOALS[part]:
            values = {case: figures[name] for case, figures in measured[part].items() if name in figures}
            targets.append(bound(f"{part}: {name}", goal, values, style))
    return targets
