"""The bound on real graphs, and the cost and the calibration of the test against chance."""

import argparse
import importlib
import sys
import time
from statistics import median
from typing import Any

import numpy as np
import scipy.stats

from bench.graph import Graph
from bench.report import Target, each_at_least, each_at_most, progress, table
from bench.suites.steering import matrix_of
from bench.workbench import Workbench, add_module_option

# Each graph's seconds, and the bound that is to be reached in them.
BOUNDS = {
    "karate": (10, 0.4215),
    "dolphins": (10, 0.5325),
    "football": (10, 0.6085),
    "jazz": (10, 0.456),
    "netscience_main": (10, 0.852),
    "email": (10, 0.625),
    "power": (10, 0.945),
    "PGPgiantcompo": (60, 0.9),
    "adjnoun": (10, 0.361),
    "celegans_metabolic": (10, 0.5034),
    "email-Enron": (60, 1),
}
COST_GRAPHS = ("jazz", "power", "astro-ph", "email-Enron", "usroads")
RUNS = 20
RANDOM_GRAPHS = 200


def bounds(commdet: Any, graphs: list[Graph], threads: int) -> Target:
    rows, excesses = [], {}
    for graph in graphs:
        progress(f"{graph.name}: bound")
        seconds, goal = BOUNDS.get(graph.name, (10, 1))
        result = commdet.cluster(
            matrix_of(graph), backend="cpu", threads=threads, effort="best", bound=seconds
        )
        excesses[graph.name] = result.bound - goal
        rows.append(
            [graph.name, f"{result.modularity:.6f}", f"{result.bound:.6f}", f"{result.seconds['bound']:.2f}"]
        )
    table("The bound", ["graph", "Q of the effort best", "bound", "seconds"], rows)
    return each_at_most("bound less its goal", 0, excesses, "{:+.4f}")


def rewired(graph: Graph) -> Any:
    import igraph

    random = igraph.Graph(graph.vertices, np.column_stack([graph.sources, graph.targets]).tolist())
    random.rewire(10 * graph.edges)
    return random


def cost(commdet: Any, graphs: list[Graph], threads: int) -> Target:
    """Against as many plain runs on a graph that igraph has rewired."""
    ratios = {}
    for graph in graphs:
        progress(f"{graph.name}: significance")
        given, random, trials = commdet.load(matrix_of(graph)), commdet.load(rewired(graph)), []
        for _ in range(3):
            start = time.perf_counter()
            for seed in range(RUNS):
                commdet.cluster(random, backend="cpu", threads=threads, seed=seed, check_symmetry=False)
            plain = time.perf_counter() - start
            result = commdet.cluster(given, backend="cpu", threads=threads, significance=RUNS)
            trials.append(result.seconds["significance"] / plain)
        ratios[graph.name] = median(trials)
    table(
        "The test against chance",
        ["graph", "time over its runs'"],
        [[name, f"{ratio:.2f}"] for name, ratio in ratios.items()],
    )
    return each_at_most("significance: time over its runs'", 1.5, ratios, "{:.2f}")


def calibration(commdet: Any, graphs: list[Graph]) -> Target:
    """On graphs that igraph has rewired, p should take each of its values equally often."""
    fits = {}
    for graph in graphs:
        ranks = [
            round(10 * commdet.cluster(rewired(graph), significance=9, seed=seed).significance.p)
            for seed in range(RANDOM_GRAPHS)
        ]
        fits[graph.name] = scipy.stats.chisquare(np.bincount(ranks, minlength=11)[1:]).pvalue
    return each_at_least("significance: chi-squared test that p is uniform", 0.01, fits, "{:.3f}")


def add_options(parser: argparse.ArgumentParser) -> None:
    add_module_option(parser)


def run(options: argparse.Namespace, workbench: Workbench) -> list[Target]:
    sys.path.insert(0, str(options.module))
    commdet = importlib.import_module("commdet")
    return [
        bounds(commdet, list(workbench.graphs.chosen_or(tuple(BOUNDS))), options.threads),
        cost(commdet, list(workbench.graphs.chosen_or(COST_GRAPHS)), options.threads),
        calibration(commdet, list(workbench.graphs.chosen_or(("dolphins", "jazz", "email")))),
    ]
