"""The best effort against the best known modularity, with VieClus at equal time."""

import argparse

from bench.files import write_matrix_market
from bench.peers import python_peer
from bench.report import ABSENT, Target, at_least, note, progress, table
from bench.workbench import Workbench, positive_seconds

PUBLISHED_DIGITS = 6
UNPROVED_MISSES_ALLOWED = 3
# VieClus looks at the clock only between its own steps, so it may overrun by a good deal.
PEER_GRACE_SECONDS = 120


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--time-limit", type=positive_seconds, default=10, help="seconds; default: 10")
    parser.add_argument("--peers", nargs="*", choices=["vieclus"], default=["vieclus"], help="empty for none")


def count_target(description: str, reached: list[bool], total: int, misses_allowed: int) -> Target:
    goal = max(total - misses_allowed, 0)
    # A run on some of the graphs gets a verdict only if the others could not change it.
    decided = bool(reached) and (sum(reached) >= goal or reached.count(False) > misses_allowed)
    if decided:
        return at_least(description, goal, sum(reached), f"{{}} of {total}")
    return Target(description, f">= {goal} of {total}", f"{sum(reached)} of the {len(reached)} run")


def run(options: argparse.Namespace, workbench: Workbench) -> list[Target]:
    records = workbench.graphs.best_known
    if not records:
        return []
    peers = [python_peer(name, "--time-limit", options.time_limit) for name in options.peers]
    matrix = workbench.scratch / "graph.mtx"
    rows = []
    proved: list[bool] = []
    unproved: list[bool] = []
    for graph in workbench.graphs.among(records):
        best_known, status = records[graph.name], workbench.graphs.real[graph.name].status
        ours = workbench.program.cluster(graph, "--effort", "best", "--time-limit", options.time_limit)
        progress(f"{graph.name}: best, Q {ours.modularity:.6f}")
        lead = round(ours.modularity, PUBLISHED_DIGITS) - best_known
        (proved if status == "proved" else unproved).append(lead >= 0)
        row = [graph.name, status, f"{best_known:.6f}"]
        row += [f"{ours.modularity:.6f}", f"{lead:+.6f}", f"{ours.seconds:.1f}"]
        for peer in peers:
            write_matrix_market(matrix, graph)
            theirs = peer.measure(graph, matrix, options.threads, 1, options.time_limit + PEER_GRACE_SECONDS)
            row += [f"{theirs.modularity:.6f}", f"{theirs.seconds:.1f}"] if theirs else [ABSENT, ABSENT]
        rows.append(row)
    note(f"One run each, with a limit of {options.time_limit:g} s and {options.threads} thread(s) allowed.")
    header = ["graph", "status", "best known", "commdet", "lead", "seconds"]
    table("Modularity", [*header, *(title for peer in peers for title in (peer.name, "seconds"))], rows)
    proved_total = sum(status == "proved" for record in records.values())
    return [
        count_target("proved optimum reached", proved, proved_total, 0),
        count_target(
            "best known or better on the others",
            unproved,
            len(records) - proved_total,
            UNPROVED_MISSES_ALLOWED,
        ),
    ]
