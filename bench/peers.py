"""Runs a peer as `COMMAND GRAPH.mtx OUTPREFIX THREADS RUNS` and scores its labels.

The command prints a line of seconds for each run r = 0, 1, ... and writes one label a line, in vertex
order, to OUTPREFIX.r. Python peers obey the same contract, so a crash in one costs only its own figures.
"""

import argparse
import shlex
import sys
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import median

import numpy as np

from bench.graph import Graph
from bench.process import BenchmarkError, output_of, python_path
from bench.report import note, progress


@dataclass(frozen=True)
class Medians:
    seconds: float
    modularity: float


@dataclass(frozen=True)
class Peer:
    name: str
    command: Sequence[object]
    average_score: Callable[[Sequence[float]], float] = median

    def measure(self, graph: Graph, matrix: Path, threads: int, runs: int, timeout: float) -> Medians | None:
        """Reports a failure and returns None, so that the other contenders still run."""
        progress(f"{graph.name}: {self.name}, {runs} run(s)")
        with tempfile.TemporaryDirectory(dir=matrix.parent) as folder:
            try:
                return self._measure(graph, matrix, Path(folder) / "labels", threads, runs, timeout)
            except (BenchmarkError, OSError, ValueError) as error:
                note(f"{self.name} failed on {graph.name}: {' '.join(str(error).split())}")
                return None

    def _measure(
        self, graph: Graph, matrix: Path, prefix: Path, threads: int, runs: int, timeout: float
    ) -> Medians:
        environment = {"OMP_NUM_THREADS": str(threads), **python_path()}
        printed = output_of([*self.command, matrix, prefix, threads, runs], environment, timeout)
        seconds = [float(line) for line in printed.split()]
        if len(seconds) != runs or min(seconds) <= 0:
            raise BenchmarkError(f"expected {runs} positive time(s), got {seconds}")
        scores = [graph.modularity(np.loadtxt(f"{prefix}.{run}", dtype=np.int64)) for run in range(runs)]
        return Medians(median(seconds), self.average_score(scores))


def python_peer(name: str, *flags: object) -> Peer:
    return Peer(name, [sys.executable, "-m", "bench.python_peers", *flags, name])


def external_peer(text: str) -> Peer:
    name, _, command = text.partition("=")
    if not name or not command.strip():
        raise argparse.ArgumentTypeError("expected NAME=COMMAND")
    return Peer(name.lower(), shlex.split(command))
