"""Speed and modularity of the default and fast efforts against other Leiden codes."""

import argparse
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from pathlib import Path
from statistics import fmean, geometric_mean, median

from bench.catalogue import TIMED_FROM_EDGES
from bench.graph import Graph
from bench.passes import seconds_a_pass
from bench.peers import Medians, Peer, external_peer, python_peer
from bench.plot import plot
from bench.program import Program
from bench.report import ABSENT, Target, at_least, each_at_least, milliseconds, note, progress, table
from bench.workbench import Workbench, add_release_option, interleaved, positive_integer, positive_seconds

EFFORTS = ("default", "fast")
RELEASE = {effort: f"release {effort}" for effort in EFFORTS}
PYTHON_PEERS = ("igraph", "leidenalg", "networkit", "plm", "libreville")
GVE_LEIDEN = "gve-leiden"
WEAK = "weak-300k"
GENERATED = (
    *(WEAK, "lfr-1m", "knn-1m", "rmat-1m", "grid-1m", "hubs-1m"),
    *("lfr-10m", "knn-10m", "rmat-10m", "hubs-10m"),
)
WITH_HUBS = ("glosses", "rmat-1m", "rmat-10m")
HUGE_FROM_EDGES = 5_000_000
RUNS_WHEN_HUGE = 3
RUNS_OF_PYTHON_PEERS = 5
PANELS = 4
SPEED = "{:.2f}x"
LEAD = "{:+.6f}"


@dataclass(frozen=True)
class Row:
    graph: str
    edges: int
    pass_seconds: float
    results: dict[str, Medians]


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--seeds", type=positive_integer, default=10, help="at most 3 on huge graphs")
    parser.add_argument("--peers", nargs="*", choices=PYTHON_PEERS, default=PYTHON_PEERS, help="default: all")
    parser.add_argument(
        "--peers-up-to",
        type=positive_integer,
        metavar="EDGES",
        help="leave the Python peers out of larger graphs",
    )
    add_release_option(parser)
    parser.add_argument(
        "--external",
        type=external_peer,
        action="append",
        default=[],
        metavar="NAME=COMMAND",
        help=f"another peer; the targets look for the name {GVE_LEIDEN}",
    )
    parser.add_argument(
        "--peer-timeout", type=positive_seconds, default=600, help="seconds for one peer on one graph"
    )
    parser.add_argument(
        "--plot", type=Path, metavar="PICTURE", help="draw Q against time for the four largest real graphs"
    )


def runs_for(graph: Graph, seeds: int) -> int:
    return min(seeds, RUNS_WHEN_HUGE) if graph.edges >= HUGE_FROM_EDGES else seeds


def peer_runs(peer: Peer, graph: Graph, options: argparse.Namespace) -> int:
    if peer.name in PYTHON_PEERS:
        if options.peers_up_to and graph.edges > options.peers_up_to:
            return 0
        if graph.edges >= HUGE_FROM_EDGES:
            return 0 if peer.name == "leidenalg" else 1
        return min(options.seeds, RUNS_OF_PYTHON_PEERS)
    return runs_for(graph, options.seeds)


def measure_commdet(graph: Graph, options: argparse.Namespace, workbench: Workbench) -> dict[str, Medians]:
    def call(program: Program, effort: str, seed: int) -> tuple[float, float]:
        found = program.cluster(graph, "--effort", effort, seed=seed)
        return found.seconds, found.modularity

    results = {}
    for effort in EFFORTS:
        contenders = {effort: partial(call, workbench.program, effort)}
        if release := workbench.other_program(options.release):
            contenders[RELEASE[effort]] = partial(call, release, effort)
        for name, runs in interleaved(contenders, runs_for(graph, options.seeds)).items():
            seconds, modularity = median(run[0] for run in runs), fmean(run[1] for run in runs)
            progress(f"{graph.name}: {name}, Q {modularity:.6f} in {milliseconds(seconds)} ms")
            results[name] = Medians(seconds, modularity)
    return results


def measure(graph: Graph, peers: Sequence[Peer], options: argparse.Namespace, workbench: Workbench) -> Row:
    pass_seconds = seconds_a_pass(graph, workbench.graphs)
    results = measure_commdet(graph, options, workbench)
    for peer in peers:
        if runs := peer_runs(peer, graph, options):
            matrix = workbench.graphs.matrix_market(graph)
            if theirs := peer.measure(graph, matrix, options.threads, runs, options.peer_timeout):
                results[peer.name] = theirs
    return Row(graph.name, graph.edges, pass_seconds, results)


def print_medians(
    title: str, rows: Sequence[Row], names: Sequence[str], show: Callable[[Row, Medians], str]
) -> None:
    def cells(row: Row) -> list[str]:
        return [show(row, row.results[name]) if name in row.results else ABSENT for name in names]

    table(title, ["graph", "edges", *names], [[row.graph, f"{row.edges:,}", *cells(row)] for row in rows])


def modularity_leads(rows: Sequence[Row], effort: str, peer: str) -> dict[str, float]:
    # Rounding keeps two equally good partitions from differing by the order of a sum.
    return {
        row.graph: round(row.results[effort].modularity - row.results[peer].modularity, 12)
        for row in rows
        if peer in row.results
    }


def speeds(rows: Sequence[Row], effort: str, peer: str) -> dict[str, float]:
    return {
        row.graph: row.results[peer].seconds / row.results[effort].seconds
        for row in rows
        if peer in row.results
    }


def mean_speed(description: str, goal: float, ratios: dict[str, float]) -> Target:
    mean = geometric_mean(ratios.values()) if ratios else None
    return at_least(f"{description} (geometric mean of {len(ratios)})", goal, mean, SPEED)


def mean_lead(description: str, goal: float, leads: dict[str, float]) -> Target:
    mean = fmean(leads.values()) if leads else None
    return at_least(f"{description} (mean of {len(leads)})", goal, mean, LEAD)


def targets(real: Sequence[Row], rows: Sequence[Row]) -> list[Target]:
    """`real` has the real graphs that are large enough to time."""
    release = RELEASE["default"]
    over_release = modularity_leads(real, "default", release)
    over_igraph = modularity_leads(rows, "default", "igraph")
    with_hubs = [row for row in rows if row.graph in WITH_HUBS]
    return [
        mean_speed("default: speed over the release", 1.5, speeds(real, "default", release)),
        mean_speed(
            "default: speed over the release where hubs dominate", 2, speeds(with_hubs, "default", release)
        ),
        mean_lead("default: Q less the release's", 0, over_release),
        each_at_least("default: Q less the release's", -0.0015, over_release, LEAD),
        each_at_least("default: Q less igraph's", -0.001, over_igraph, LEAD),
        at_least(f"default: Q less igraph's on {WEAK}", 0, over_igraph.get(WEAK), LEAD),
        mean_speed(f"fast: speed over {GVE_LEIDEN}", 2.5, speeds(real, "fast", GVE_LEIDEN)),
        each_at_least(f"fast: speed over {GVE_LEIDEN}", 1, speeds(real, "fast", GVE_LEIDEN), SPEED),
        each_at_least(f"fast: Q less {GVE_LEIDEN}'s", 0, modularity_leads(real, "fast", GVE_LEIDEN), LEAD),
    ]


def print_summary(title: str, rows: Sequence[Row], peers: Sequence[str]) -> None:
    def with_worst(mean: float, values: dict[str, float], style: str) -> str:
        worst = min(values, key=values.__getitem__)
        return f"{style.format(mean)}; {style.format(values[worst])} on {worst}"

    lines = []
    for effort, peer in product(EFFORTS, peers):
        if ratios := speeds(rows, effort, peer):
            leads = modularity_leads(rows, effort, peer)
            speed = with_worst(geometric_mean(ratios.values()), ratios, SPEED)
            lines.append(
                [effort, peer, str(len(ratios)), speed, with_worst(fmean(leads.values()), leads, "{:+.4f}")]
            )
    table(title, ["effort", "against", "graphs", "speed-up: mean; worst", "lead in Q: mean; worst"], lines)


def run(options: argparse.Namespace, workbench: Workbench) -> list[Target]:
    peers = [
        replace(peer, average_score=fmean) for peer in (*map(python_peer, options.peers), *options.external)
    ]
    graphs = workbench.graphs.chosen_or([*workbench.graphs.real, *GENERATED])
    rows = [measure(graph, peers, options, workbench) for graph in graphs]
    note(
        f"Median time and mean Q of {options.seeds} run(s) on {options.threads} thread(s), and of at most "
        f"{RUNS_OF_PYTHON_PEERS} for Python peers. From {HUGE_FROM_EDGES:,} edges there are at most "
        f"{RUNS_WHEN_HUGE} runs, Python peers make one, and leidenalg is left out. igraph and leidenalg are "
        "serial; they and libreville make 2 iterations. Every Q is recomputed from labels. "
        "A pass is SciPy's `A @ x` on one thread."
    )
    names = [*EFFORTS, *(RELEASE.values() if options.release else ()), *(peer.name for peer in peers)]
    print_medians("Clustering time, ms", rows, names, lambda _, result: milliseconds(result.seconds))
    print_medians(
        "Clustering time, passes",
        rows,
        names,
        lambda row, result: f"{result.seconds / row.pass_seconds:,.0f}",
    )
    print_medians("Modularity", rows, names, lambda _, result: f"{result.modularity:.6f}")
    real = [row for row in rows if row.graph in workbench.graphs.timed]
    generated = [row for row in rows if row.graph not in workbench.graphs.real]
    print_summary(f"Real graphs from {TIMED_FROM_EDGES:,} edges", real, names[len(EFFORTS) :])
    print_summary("Generated graphs", generated, names[len(EFFORTS) :])
    if options.plot and real:
        panels = {
            f"{row.graph}, {row.edges:,} edges": {
                name: result for name, result in row.results.items() if name not in RELEASE.values()
            }
            for row in sorted(real, key=lambda row: (len(row.results), row.edges))[-PANELS:]
        }
        plot(options.plot, panels, EFFORTS)
    return targets(real, rows)
