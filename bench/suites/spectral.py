"""spectral on every real graph, against igraph's leading_eigenvector."""

import argparse

from bench.files import write_matrix_market
from bench.peers import python_peer
from bench.report import ABSENT, Target, at_least, each_at_least, milliseconds, table
from bench.workbench import Workbench, positive_integer, positive_seconds

RACED_FROM_VERTICES = 1000
# Those of a separate prototype less 0.005, and Newman's own for condmat2003_main.
FLOORS = {
    "karate": 0.4138,
    "dolphins": 0.5215,
    "lesmis": 0.5450,
    "polbooks": 0.5213,
    "football": 0.5958,
    "netscience_main": 0.8317,
    "email": 0.5645,
    "condmat2003_main": 0.723,
}


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--seeds", type=positive_integer, default=5, help="for medians; the peer runs once")
    parser.add_argument("--peer-timeout", type=positive_seconds, default=60, help="seconds for one graph")


def run(options: argparse.Namespace, workbench: Workbench) -> list[Target]:
    rows, targets, ratios = [], [], {}
    matrix = workbench.scratch / "graph.mtx"
    for graph in workbench.graphs.chosen_or(workbench.graphs.best_known):
        ours = workbench.medians(graph, options.seeds, "--method", "spectral")
        if graph.name in FLOORS:
            targets.append(at_least(f"{graph.name}: median Q", FLOORS[graph.name], ours.modularity, "{:.4f}"))
        theirs = [ABSENT, ABSENT]
        if graph.vertices >= RACED_FROM_VERTICES:
            write_matrix_market(matrix, graph)
            if peer := python_peer("eigenvector").measure(
                graph, matrix, options.threads, 1, options.peer_timeout
            ):
                ratios[graph.name] = peer.seconds / ours.seconds
                theirs = [milliseconds(peer.seconds), f"{peer.modularity:.4f}"]
        rows.append([graph.name, milliseconds(ours.seconds), f"{ours.modularity:.4f}", *theirs])
    table("Time and modularity", ["graph", "ms", "Q", "igraph ms", "igraph Q"], rows)
    return [*targets, each_at_least("speed over igraph", 10, ratios, "{:.1f}x")]
