"""What direction, a size limit and a second layer cost over a plain run."""

import argparse
from functools import partial
from pathlib import Path
from statistics import geometric_mean, median
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bench.catalogue import SEED
from bench.files import write_columns
from bench.graph import Graph, Integers, Reals
from bench.report import Target, at_most, note, progress, table
from bench.workbench import Workbench, interleaved, positive_integer

OPTIONS = ("direction", "size limit", "second layer")
LARGEST_COST = 1.5
FEWEST_COMMUNITIES = 100

Mask = NDArray[np.bool_]


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--seeds", type=positive_integer, default=5)


def write_edges(path: Path, graph: Graph, kept: Mask, turned: Mask) -> Path:
    first, second = graph.names[graph.sources], graph.names[graph.targets]
    columns: list[Integers | Reals] = [np.where(turned, second, first), np.where(turned, first, second)]
    if graph.weights is not None:
        columns.append(graph.weights)
    write_columns(path, [column[kept] for column in columns])
    return path


def measure(graph: Graph, seeds: int, workbench: Workbench) -> dict[str, float]:
    progress(f"{graph.name}: {seeds} seed(s) with each option")
    coin = np.random.default_rng(SEED).random(graph.edges) < 1 / 2
    every = np.ones_like(coin)
    commands: dict[str, list[object]] = {
        "plain": [graph.path],
        "direction": [write_edges(workbench.scratch / "directed.edges", graph, every, coin), "--directed"],
        "size limit": [graph.path, "--max-size", max(graph.vertices // FEWEST_COMMUNITIES, 2)],
        "second layer": [
            graph.path,
            "--layer",
            write_edges(workbench.scratch / "layer.edges", graph, coin, ~every),
        ],
    }

    def seconds(command: list[Any], seed: int) -> float:
        summary = workbench.program.summary(*command, "--seed", seed, "--threads", workbench.program.threads)
        return float(summary["seconds"]["cluster"])

    runs = interleaved({name: partial(seconds, command) for name, command in commands.items()}, seeds)
    return {option: median(runs[option]) / median(runs["plain"]) for option in OPTIONS}


def run(options: argparse.Namespace, workbench: Workbench) -> list[Target]:
    graphs = workbench.graphs.chosen_or(workbench.graphs.timed)
    costs = {graph.name: measure(graph, options.seeds, workbench) for graph in graphs}
    note(
        f"Each edge gets a random direction, the limit is 1/{FEWEST_COMMUNITIES} of the vertices, and the "
        "layer holds a random half of the edges."
    )
    rows = [[name, *(f"{cost[option]:.2f}x" for option in OPTIONS)] for name, cost in costs.items()]
    table("Time over that of a plain run", ["graph", *OPTIONS], rows)
    return [
        at_most(
            f"{option}: time over a plain run's (geometric mean of {len(costs)})",
            LARGEST_COST,
            geometric_mean(cost[option] for cost in costs.values()) if costs else None,
            "{:.2f}x",
        )
        for option in OPTIONS
    ]
