"""How the default effort scales with threads, measured and modelled, and with edges; its peak memory."""

import argparse
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from statistics import median

from bench.cores import CHECKED_THREADS, measure_model, report_models
from bench.probe import add_probe_option
from bench.program import Summary
from bench.report import (
    ABSENT,
    Target,
    at_least,
    at_most,
    each_at_most,
    holds,
    megabytes,
    milliseconds,
    note,
    progress,
    table,
)
from bench.workbench import Workbench, add_release_option, positive_integer

FAMILIES = ("lfr", "knn", "rmat", "hubs")
HUGE, TENTH_OF_HUGE = "lfr-100m", "lfr-10m"
LARGEST_GROWTH = 13
SMALL_BELOW_EDGES = 10_000
# Runs of under a millisecond differ by about this much with no change at all.
LARGEST_OVERHEAD = 1.1


@dataclass(frozen=True)
class Row:
    vertices: int
    edges: int
    # By the number of threads.
    seconds: dict[int, float]
    peak_bytes: int
    equal_labels: bool | None

    def speedup(self, threads: int) -> float | None:
        return self.seconds[1] / self.seconds[threads] if {1, threads} <= self.seconds.keys() else None

    @property
    def budget_bytes(self) -> int:
        return 48 * self.edges + 100 * self.vertices


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--runs", type=positive_integer, default=3, help="on each large graph")
    parser.add_argument("--small-runs", type=positive_integer, default=25, help="on each small graph")
    parser.add_argument("--huge", action="store_true", help="also 100 million edges")
    add_release_option(parser)
    add_probe_option(parser)


def thread_counts(threads: int) -> list[int]:
    return sorted({threads, *(2**power for power in range(threads.bit_length()))})


def summary_on(name: str, threads: int, workbench: Workbench) -> Summary:
    labels = workbench.scratch / f"labels-{threads}.tsv"
    return workbench.program.summary(
        workbench.graphs.edge_list(name), "--threads", threads, "--output", labels
    )


def measure(name: str, runs: int, summarise: Callable[[Iterable[float]], float], workbench: Workbench) -> Row:
    """The huge graph is run only on all threads."""
    progress(f"{name}: {runs} run(s) at each thread count")
    threads = workbench.program.threads
    counts = [threads] if name == HUGE else thread_counts(threads)
    summaries: dict[int, list[Summary]] = {count: [] for count in counts}
    equal = []
    for _ in range(runs):
        # Alternating lets a change in the machine's load fall on all thread counts alike.
        for count, made in summaries.items():
            made.append(summary_on(name, count, workbench))
        if len(counts) > 1:
            labels = {(workbench.scratch / f"labels-{count}.tsv").read_bytes() for count in counts}
            equal.append(len(labels) == 1)
    seconds = {
        count: summarise(one["seconds"]["cluster"] for one in made) for count, made in summaries.items()
    }
    return Row(
        vertices=summaries[threads][0]["vertices"],
        edges=summaries[threads][0]["edges"],
        seconds=seconds,
        peak_bytes=max(one["peak_resident_bytes"] for made in summaries.values() for one in made),
        equal_labels=all(equal) if equal else None,
    )


def release_peaks(names: Iterable[str], options: argparse.Namespace, workbench: Workbench) -> dict[str, int]:
    peaks = {}
    if release := workbench.other_program(options.release):
        for name in names:
            progress(f"{name}: the release's peak memory")
            summary = summary_on(name, options.threads, replace(workbench, program=release))
            peaks[name] = summary["peak_resident_bytes"]
    return peaks


def print_times(title: str, rows: dict[str, Row], threads: int) -> None:
    counts = thread_counts(threads)

    def cell(row: Row, count: int) -> str:
        if count not in row.seconds:
            return ABSENT
        speedup = row.speedup(count) if count != 1 else None
        return milliseconds(row.seconds[count]) + (f", {speedup:.2f}x" if speedup else "")

    lines = [[name, f"{row.edges:,}", *(cell(row, count) for count in counts)] for name, row in rows.items()]
    table(
        f"{title}: ms, and speed-up", ["graph", "edges", *(f"{count} thread(s)" for count in counts)], lines
    )


def print_memory(rows: dict[str, Row], peaks_of_release: dict[str, int]) -> None:
    lines = [
        [
            name,
            f"{row.vertices:,}",
            megabytes(row.peak_bytes),
            megabytes(peaks_of_release[name]) if name in peaks_of_release else ABSENT,
            megabytes(row.budget_bytes),
            f"{row.peak_bytes / row.edges:.1f}",
        ]
        for name, row in rows.items()
    ]
    table(
        "Peak resident memory", ["graph", "vertices", "MB", "release MB", "budget MB", "bytes an edge"], lines
    )


def growth_target(smaller: str, larger: str, rows: dict[str, Row], threads: int) -> Target:
    growth = None
    if smaller in rows and larger in rows:
        growth = rows[larger].seconds[threads] / rows[smaller].seconds[threads]
    return at_most(f"time on {larger} over {smaller}", LARGEST_GROWTH, growth, "{:.1f}x")


def family_targets(family: str, rows: dict[str, Row], threads: int) -> list[Target]:
    larger = f"{family}-10m"
    speedup = rows[larger].speedup(threads) if larger in rows else None
    return [
        at_least(f"{larger}: speed of {threads} threads over 1", 1.6, speedup, "{:.2f}x"),
        growth_target(f"{family}-1m", larger, rows, threads),
    ]


def memory_targets(rows: dict[str, Row], peaks_of_release: dict[str, int]) -> list[Target]:
    of_budget = {name: row.peak_bytes / row.budget_bytes for name, row in rows.items()}
    of_release = {name: rows[name].peak_bytes / peak for name, peak in peaks_of_release.items()}
    return [
        each_at_most("peak memory over 48 bytes an edge + 100 a vertex", 1, of_budget, "{:.3f}x"),
        each_at_most("peak memory over the release's", 1, of_release, "{:.3f}x"),
    ]


def run(options: argparse.Namespace, workbench: Workbench) -> list[Target]:
    graphs = workbench.graphs
    large_names = graphs.names_among(f"{family}-{size}" for family in FAMILIES for size in ("1m", "10m"))
    if options.huge or HUGE in (options.graphs or ()):
        # The two sizes run one after the other, since their times are compared.
        large_names = [*(name for name in large_names if name != TENTH_OF_HUGE), TENTH_OF_HUGE, HUGE]
        large_names.sort(key=lambda name: name.startswith("lfr-"))
    small_names = graphs.names_among(
        name for name, graph in graphs.real.items() if graph.edges < SMALL_BELOW_EDGES
    )
    large = {name: measure(name, options.runs, median, workbench) for name in large_names}
    small = {name: measure(name, options.small_runs, min, workbench) for name in small_names}
    models = {name: measure_model(graphs.edge_list(name), options) for name in large if name.endswith("-10m")}
    peaks_of_release = release_peaks(large, options, workbench)

    note("Peak memory is the whole process's, reading the file included.")
    print_times(f"Large graphs, median of {options.runs} run(s)", large, options.threads)
    print_memory(large, peaks_of_release)
    checked = {name: speedup for name in models if (speedup := large[name].speedup(CHECKED_THREADS))}
    model_targets = report_models(models, checked)
    print_times(f"Small graphs, fastest of {options.small_runs} run(s)", small, options.threads)

    overheads = {name: row.seconds[options.threads] / row.seconds[1] for name, row in small.items()}
    equal = [row.equal_labels for row in (large | small).values() if row.equal_labels is not None]
    return [
        *(target for family in FAMILIES for target in family_targets(family, large, options.threads)),
        growth_target(TENTH_OF_HUGE, HUGE, large, options.threads),
        *model_targets,
        *memory_targets(large, peaks_of_release),
        each_at_most(
            f"small graphs: time on {options.threads} threads over 1", LARGEST_OVERHEAD, overheads, "{:.2f}x"
        ),
        holds("equal labels at every thread count", all(equal) if equal else None),
    ]
