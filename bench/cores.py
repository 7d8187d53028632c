"""A modelled speed-up on many threads, for the scaling suite. src/runtime/loop_model.hpp has the model."""

import argparse
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from bench.probe import probe
from bench.report import ABSENT, Target, each_at_least, each_at_most, milliseconds, progress, table

CHECKED_THREADS = 2
LARGEST_ERROR = 0.2
LEAST_SPEEDUP = {16: 12, 64: 32}
THREADS = (1, CHECKED_THREADS, *LEAST_SPEEDUP)


@dataclass(frozen=True)
class Stage:
    """The fields of LoopModel::Stage."""

    serial: float
    work: float
    longest_chunks: float
    modelled: float
    fork_joins: int
    atomics: int
    hottest_atomics: int


Run = dict[str, Stage]
# By the number of threads.
Model = dict[int, Run]


def seconds_of(run: Run) -> float:
    return sum(stage.serial + stage.modelled for stage in run.values())


def speedup(model: Model, threads: int) -> float:
    return seconds_of(model[1]) / seconds_of(model[threads])


def measure_model(edge_list: Path, options: argparse.Namespace) -> Model:
    """Keeps the fastest run, since one interrupted chunk holds up a whole modelled loop."""
    model = {}
    for threads in THREADS:
        progress(f"{edge_list.stem}: model of {threads} thread(s)")
        runs = probe(options, "model", edge_list, threads, options.runs)
        model[threads] = min(
            ({name: Stage(**fields) for name, fields in run.items()} for run in runs), key=seconds_of
        )
    return model


def print_stages(name: str, threads: int, run: Run) -> None:
    header = [
        "stage",
        "work, ms",
        "serial, ms",
        "longest chain, ms",
        "fork-joins",
        "atomics",
        "on the hottest line",
        "modelled, ms",
    ]
    rows = [
        [
            title,
            milliseconds(stage.serial + stage.work),
            milliseconds(stage.serial),
            milliseconds(stage.serial + stage.longest_chunks),
            f"{stage.fork_joins:,}",
            f"{stage.atomics:,}",
            f"{stage.hottest_atomics / stage.atomics:.2%}" if stage.atomics else ABSENT,
            milliseconds(stage.serial + stage.modelled),
        ]
        for title, stage in run.items()
    ]
    table(f"{name}, cut up for {threads} threads", header, rows)


def report_models(models: Mapping[str, Model], measured: Mapping[str, float]) -> list[Target]:
    """`measured` has the speed-ups of CHECKED_THREADS real threads."""
    for name, model in models.items():
        print_stages(name, THREADS[-1], model[THREADS[-1]])
    table(
        "Speed-up over one thread: a model, but for the first column",
        ["graph", f"measured on {CHECKED_THREADS}", *(f"modelled on {threads}" for threads in THREADS[1:])],
        [
            [
                name,
                f"{measured[name]:.2f}x" if name in measured else ABSENT,
                *(f"{speedup(model, threads):.2f}x" for threads in THREADS[1:]),
            ]
            for name, model in models.items()
        ],
    )
    errors = {name: abs(speedup(models[name], CHECKED_THREADS) / real - 1) for name, real in measured.items()}
    return [
        each_at_most(f"error of the model on {CHECKED_THREADS} threads", LARGEST_ERROR, errors, "{:.0%}"),
        *(
            each_at_least(
                f"modelled speed-up on {threads} threads",
                least,
                {name: speedup(model, threads) for name, model in models.items()},
                "{:.1f}x",
            )
            for threads, least in LEAST_SPEEDUP.items()
        ),
    ]
