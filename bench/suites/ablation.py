"""What each mechanism of the default effort gains, by switching it off."""

import argparse
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean, geometric_mean, median

from bench.probe import add_probe_option, probe
from bench.report import Target, holds, note, progress, table
from bench.workbench import Workbench, existing_file, positive_integer

AS_RELEASED = "nothing"
GENERATED = ("weak-300k", "lfr-1m", "knn-1m", "rmat-1m", "grid-1m", "hubs-1m")
# A mechanism pays if some graph is this much worse off without it, which is beyond the noise of ten seeds.
SLOWER_WITHOUT = 1.15
LOWER_WITHOUT = 0.0015


@dataclass(frozen=True)
class Effect:
    """Of switching a mechanism off, on one graph."""

    time_ratio: float
    modularity_change: float


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--seeds", type=positive_integer, default=10)
    parser.add_argument(
        "--files", nargs="+", type=existing_file, metavar="GRAPH", help="undirected graphs to use instead"
    )
    add_probe_option(parser)


def measure(edge_list: Path, options: argparse.Namespace) -> dict[str, Effect]:
    progress(f"{edge_list.name}: {options.seeds} seed(s) without each mechanism")
    runs = probe(options, "ablation", edge_list, options.threads, options.seeds)
    seconds = {without: median(run["seconds"] for run in runs[without]) for without in runs}
    modularity = {without: fmean(run["modularity"] for run in runs[without]) for without in runs}
    return {
        without: Effect(
            seconds[without] / seconds[AS_RELEASED], modularity[without] - modularity[AS_RELEASED]
        )
        for without in runs
        if without != AS_RELEASED
    }


def run(options: argparse.Namespace, workbench: Workbench) -> list[Target]:
    graphs = workbench.graphs
    files = options.files or map(graphs.edge_list, graphs.chosen_names_or([*graphs.timed, *GENERATED]))
    by_mechanism: dict[str, dict[str, Effect]] = {}
    for file in files:
        for without, effect in measure(file, options).items():
            by_mechanism.setdefault(without, {})[file.name.partition(".")[0]] = effect

    rows = []
    targets = []
    for without, effects in by_mechanism.items():
        slowest, time_ratio = max(
            ((name, one.time_ratio) for name, one in effects.items()), key=lambda pair: pair[1]
        )
        lowest, change = min(
            ((name, one.modularity_change) for name, one in effects.items()), key=lambda pair: pair[1]
        )
        rows.append(
            [
                without,
                f"{geometric_mean(one.time_ratio for one in effects.values()):.2f}x",
                f"{time_ratio:.2f}x, {slowest}",
                f"{fmean(one.modularity_change for one in effects.values()):+.4f}",
                f"{change:+.4f}, {lowest}",
            ]
        )
        targets.append(
            holds(f"{without}: pays on some graph", time_ratio >= SLOWER_WITHOUT or change <= -LOWER_WITHOUT)
        )
    note(f"Median time and mean Q of {options.seeds} seed(s), against those with every mechanism.")
    table("Without each mechanism", ["without", "time", "at worst", "change of Q", "at worst"], rows)
    return targets
