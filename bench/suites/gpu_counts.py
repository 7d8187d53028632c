"""GPU work as the simulator counts it. The simulator says nothing about time, so none is printed."""

import argparse
import json
from dataclasses import dataclass
from statistics import geometric_mean
from typing import Any

import numpy as np

from bench.graph import Graph
from bench.process import CHECKOUT, BenchmarkError
from bench.report import Target, at_least, at_most, holds, note, progress, table
from bench.workbench import Workbench

LAUNCHER = CHECKOUT / "tests/gpusim/gpusim"
SKEWED_GRAPHS = ("email-Enron", "astro-ph", "facebook-pages", "cornell5", "wordnet")
LEIDEN_GRAPHS = (*SKEWED_GRAPHS, "as-22july06", "usroads", "knn-250k")
LANES = 32
COUNT = "{:,}"
TOTALS = (
    "launches",
    "syncs",
    "sectors",
    "atomics",
    "hottest_atomics",
    "warp_instructions",
    "span",
    "peak_bytes",
)
LONGEST_KERNEL_NAME = 100

Counts = dict[str, Any]


@dataclass(frozen=True)
class Simulation:
    name: str
    counts: Counts
    equal_labels: bool


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--launcher", default=LAUNCHER, help="runs a command on the simulator")
    parser.add_argument("--kernels", type=int, default=0, help="list this many kernels, most sectors first")


def lane_utilisation(counts: Counts) -> float:
    return float(counts["lane_instructions"] / (LANES * max(counts["warp_instructions"], 1)))


def simulate(graph: Graph, method: str, options: argparse.Namespace, workbench: Workbench) -> Simulation:
    name = f"{method}, {graph.name}"
    progress(f"{name}: simulating")
    report = workbench.scratch / "counts.json"
    report.unlink(missing_ok=True)
    # The tests run the checks, which change no count.
    environment = {"GPUSIM_REPORT": str(report), "GPUSIM_CHECKS": "off"}
    on_device = workbench.program.cluster(
        graph, "--method", method, backend="cuda", launcher=[options.launcher], environment=environment
    )
    if not report.exists():
        raise BenchmarkError(f"{name}: the simulator saw no work; is the shared CUDA runtime linked?")
    on_host = workbench.program.cluster(graph, "--method", method)
    return Simulation(name, json.loads(report.read_text()), np.array_equal(on_device.labels, on_host.labels))


def soundness_targets(simulation: Simulation) -> list[Target]:
    name, counts = simulation.name, simulation.counts
    return [
        holds(f"{name}: labels equal the CPU's", simulation.equal_labels),
        at_most(f"{name}: calls on the default stream", 0, counts["default_stream_calls"], COUNT),
        at_most(f"{name}: bytes leaked", 0, counts["leaked_bytes"], COUNT),
    ]


def shortest_path_targets(simulation: Simulation, graph: Graph) -> list[Target]:
    name, counts = simulation.name, simulation.counts
    return [
        at_most(f"{name}: sectors / n^2", 1.45, counts["sectors"] / graph.vertices**2),
        at_least(f"{name}: lane utilisation", 0.7, lane_utilisation(counts), "{:.1%}"),
        at_most(f"{name}: launches", 600, counts["launches"], COUNT),
        at_most(f"{name}: host waits", 80, counts["syncs"], COUNT),
    ]


def leiden_targets(simulation: Simulation, graph: Graph) -> list[Target]:
    name, counts = simulation.name, simulation.counts
    budget = 64 * graph.edges + 128 * graph.vertices
    return [
        at_least(f"{name}: lane utilisation", 0.5, lane_utilisation(counts), "{:.1%}"),
        at_most(f"{name}: 64-bit atomics on shared memory", 0, counts["shared_atomics_64"], COUNT),
        at_most(f"{name}: device bytes, 64 an edge + 128 a vertex", budget, counts["peak_bytes"], COUNT),
    ]


def mean_leiden_targets(runs: list[tuple[Counts, Graph]]) -> list[Target]:
    def mean(description: str, goal: int, key: str, per_edge: bool) -> Target:
        values = [counts[key] / (graph.edges if per_edge else 1) for counts, graph in runs]
        return at_most(
            f"leiden: {description} (geometric mean of {len(runs)})",
            goal,
            geometric_mean(values) if runs else None,
            "{:.1f}",
        )

    return [
        mean("warp instructions an edge", 130, "warp_instructions", True),
        mean("sectors an edge", 50, "sectors", True),
        mean("host waits", 25, "syncs", False),
        mean("launches", 300, "launches", False),
    ]


def wait_targets(simulation: Simulation, _: Graph) -> list[Target]:
    return [at_most(f"{simulation.name}: host waits", 500, simulation.counts["syncs"], COUNT)]


def hub_targets(simulation: Simulation, graph: Graph) -> list[Target]:
    note(
        "The counts do not say which threads took the hub, so its target is a proxy: the longest warp of a "
        "launch, averaged over the worst kernel's launches. A lone warp that spends 32 instructions on each "
        "neighbour scores 1, and a lone thread 32."
    )
    span = max(kernel["span"] / max(kernel["launches"], 1) for kernel in simulation.counts["kernels"])
    return [
        at_most(
            f"{simulation.name}: longest warp's instructions a neighbour", 1, span / graph.edges, "{:.3f}"
        )
    ]


def print_counts(title: str, subject: str, keys: tuple[str, ...], rows: list[tuple[str, Counts]]) -> None:
    lines = [
        [name, *(COUNT.format(counts[key]) for key in keys), f"{lane_utilisation(counts):.1%}"]
        for name, counts in rows
    ]
    table(title, [subject, *(key.replace("_", " ") for key in keys), "lane utilisation"], lines)


def print_kernels(simulation: Simulation, count: int) -> None:
    kernels = sorted(simulation.counts["kernels"], key=lambda kernel: -kernel["sectors"])[:count]
    rows = [(f"`{kernel['name'][:LONGEST_KERNEL_NAME]}`", kernel) for kernel in kernels]
    print_counts(f"Kernels of {simulation.name}", "kernel", ("launches", "sectors", "span"), rows)


def run(options: argparse.Namespace, workbench: Workbench) -> list[Target]:
    plan = [
        ("shortest-path", ("power",), shortest_path_targets),
        ("leiden", LEIDEN_GRAPHS, leiden_targets),
        ("leiden", ("star-1m",), hub_targets),
        *((method, ("PGPgiantcompo",), wait_targets) for method in ("adclust", "local-merge", "greedy")),
    ]
    targets, totals, of_leiden = [], [], []
    for method, names, budgets in plan:
        for graph in workbench.graphs.among(names):
            simulation = simulate(graph, method, options, workbench)
            print_kernels(simulation, options.kernels)
            totals.append((simulation.name, simulation.counts))
            targets += [*budgets(simulation, graph), *soundness_targets(simulation)]
            if graph.name in SKEWED_GRAPHS:
                of_leiden.append((simulation.counts, graph))
    print_counts("Counts", "run", TOTALS, totals)
    return targets + mean_leiden_targets(of_leiden)
