"""Finds graphs by name: real ones under $COMMDET_DATA/graphs, generated ones in a cache."""

import csv
import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from bench import shapes
from bench.files import read_arrays, read_graph, read_labels, write_arrays, write_columns, write_matrix_market
from bench.graph import Graph, Integers
from bench.process import BenchmarkError
from bench.program import Program
from bench.report import note, progress

SEED = 1
# Smaller graphs take too little time to compare speeds.
TIMED_FROM_EDGES = 100_000
LFR_COMMON = {"average-degree": 20, "max-degree": 200, "min-size": 20, "max-size": 1000, "seed": SEED}
LFR: dict[str, dict[str, float]] = {
    "lfr-1m": {"vertices": 100_000, "mixing": 0.3, **LFR_COMMON},
    "lfr-10m": {"vertices": 1_000_000, "mixing": 0.3, **LFR_COMMON},
    "lfr-10m-mixed": {"vertices": 1_000_000, "mixing": 0.5, **LFR_COMMON},
    "lfr-10m-dense": {
        "vertices": 340_000,
        "mixing": 0.3,
        **LFR_COMMON,
        "average-degree": 60,
        "min-size": 100,
    },
    "lfr-100m": {"vertices": 10_000_000, "mixing": 0.3, **LFR_COMMON},
}
# The model and the options of `commdet-gpu generate`.
MODELS: dict[str, tuple[str, dict[str, float]]] = {
    **{name: ("lfr", parameters) for name, parameters in LFR.items()},
    "knn-250k": ("knn", {"vertices": 22_000, "neighbours": 15, "seed": SEED}),
    "knn-1m": ("knn", {"vertices": 90_000, "neighbours": 15, "seed": SEED}),
    "knn-10m": ("knn", {"vertices": 900_000, "neighbours": 15, "seed": SEED}),
    "rmat-1m": ("rmat", {"vertices": 125_000, "average-degree": 16, "seed": SEED}),
    "rmat-10m": ("rmat", {"vertices": 1_250_000, "average-degree": 16, "seed": SEED}),
    "weak-300k": (
        "planted",
        {"vertices": 10_000, "average-degree": 60, "groups": 20, "mixing": 0.8, "seed": SEED},
    ),
}
SERIES_VERTICES = (4000, 8000, 16000)
SHAPES: dict[str, Callable[[], shapes.Ends]] = {
    "grid-1m": partial(shapes.grid, 1_000_000),
    "grid-10m": partial(shapes.grid, 10_000_000),
    "hubs-1m": partial(shapes.hubs, 1_000_000, SEED),
    "hubs-10m": partial(shapes.hubs, 10_000_000, SEED),
    "star-1m": partial(shapes.star, 1_000_001),
    **{f"star-{vertices}": partial(shapes.star, vertices) for vertices in SERIES_VERTICES},
    **{f"path-{vertices}": partial(shapes.path, vertices) for vertices in SERIES_VERTICES},
}


@dataclass(frozen=True)
class RealGraph:
    path: Path
    edges: int
    best_known: float | None
    status: str


def read_table(folder: Path) -> list[dict[str, str]]:
    if not (folder / "graphs.tsv").exists():
        return []
    with (folder / "graphs.tsv").open(newline="") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def read_real_graphs() -> dict[str, RealGraph]:
    data = os.environ.get("COMMDET_DATA")
    if not data:
        note("Skipped the real graphs: COMMDET_DATA is not set.")
        return {}
    folder = Path(data) / "graphs"
    graphs = {
        row["name"]: RealGraph(
            place / row["file"],
            int(row["edges"]),
            float(row["best_known"]) if "best_known" in row else None,
            row.get("status", ""),
        )
        for place in (folder, folder / "large")
        for row in read_table(place)
        # Only the directed graphs leave this empty, and the peers cannot take them.
        if row["leiden_2_iterations"]
    }
    if not graphs:
        raise BenchmarkError(f"COMMDET_DATA is set, but {folder} has no graphs.tsv that lists a graph")
    return graphs


def write_whole(path: Path, write: Callable[[Path], None]) -> None:
    """An interrupted run must not leave half a file under the final name."""
    path.parent.mkdir(parents=True, exist_ok=True)
    unfinished = path.with_stem(f"{path.stem}-unfinished")
    write(unfinished)
    unfinished.replace(path)


class Catalogue:
    def __init__(self, program: Program, cache: Path, chosen: list[str] | None) -> None:
        self.real = read_real_graphs()
        self.timed = [name for name, graph in self.real.items() if graph.edges >= TIMED_FROM_EDGES]
        self.best_known = {
            name: graph.best_known for name, graph in self.real.items() if graph.best_known is not None
        }
        self._program = program
        self._cache = cache
        self._chosen = chosen
        known = [*self.real, *MODELS, *SHAPES]
        if unknown := [name for name in chosen or [] if name not in known]:
            raise BenchmarkError(f"no graph named {', '.join(unknown)}; there are {', '.join(known)}")

    def names_among(self, names: Iterable[str]) -> list[str]:
        """Those of `names` that are at hand and that the user did not leave out."""
        return [name for name in self._at_hand(names) if self._chosen is None or name in self._chosen]

    def chosen_names_or(self, defaults: Iterable[str]) -> list[str]:
        return self._at_hand(self._chosen or defaults)

    def among(self, names: Iterable[str]) -> Iterator[Graph]:
        return map(self._load, self.names_among(names))

    def chosen_or(self, defaults: Iterable[str]) -> Iterator[Graph]:
        return map(self._load, self.chosen_names_or(defaults))

    def edge_list(self, name: str) -> Path:
        """The graph's file, generated if need be but not read."""
        if name in self.real:
            return self.real[name].path
        path = self._cache / f"{name}.edges"
        if not path.exists():
            progress(f"{name}: generating")
            write_whole(path, partial(self._generate, name))
        return path

    def planted_labels(self, graph: Graph) -> Integers:
        return read_labels(graph.path.with_suffix(".truth"), graph)

    def matrix_market(self, graph: Graph) -> Path:
        return self.derived_file(graph.name, ".mtx", lambda path: write_matrix_market(path, graph))

    def derived_file(self, name: str, suffix: str, write: Callable[[Path], None]) -> Path:
        """Another form of a graph, which is kept until its edge list changes. A real graph's lasts a run."""
        source = self.edge_list(name)
        path = (self._program.scratch if name in self.real else self._cache) / f"{name}{suffix}"
        if not path.exists() or path.stat().st_mtime_ns < source.stat().st_mtime_ns:
            write_whole(path, write)
        return path

    def _at_hand(self, names: Iterable[str]) -> list[str]:
        return [name for name in names if name in self.real or name in MODELS or name in SHAPES]

    def _load(self, name: str) -> Graph:
        source = self.edge_list(name)
        arrays = self.derived_file(name, ".npz", lambda path: write_arrays(path, read_graph(name, source)))
        return read_arrays(name, source, arrays)

    def _generate(self, name: str, path: Path) -> None:
        if name in SHAPES:
            write_columns(path, SHAPES[name]())
            return
        model, parameters = MODELS[name]
        truth = {"truth": self._cache / f"{name}.truth"} if name in LFR else {}
        self._program.generate(model, {**parameters, **truth}, path)
