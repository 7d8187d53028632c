"""Signed graphs beside bctpy and leidenalg, slices beside leidenalg, and the memory that both take."""

import argparse
import importlib
import json
import os
import sys
import time
from collections.abc import Callable
from pathlib import Path
from statistics import fmean, median
from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import NDArray
from scipy.sparse.csgraph import connected_components

from bench.graph import Integers
from bench.process import output_of
from bench.report import Target, each_at_least, each_at_most, progress
from bench.suites.steering import Cases, show
from bench.workbench import Workbench, add_module_option, positive_integer

OBJECTIVES = {"symmetric": "negative_sym", "asymmetric": "negative_asym"}
SPEED = 20
GIB = 2**30


def correlations(size: int, groups: int, shift: float = 0) -> NDArray[np.float64]:
    """Of noisy series that each follow their group's signal and a little of the others', less their mean."""
    random = np.random.default_rng(0)
    loadings = 0.35 * random.normal(size=(size, groups)) + np.eye(groups)[random.integers(groups, size=size)]
    series = loadings @ random.normal(size=(groups, 200)) + 1.5 * random.normal(size=(size, 200))
    matrix: NDArray[np.float64] = np.corrcoef(series - series.mean(axis=0)) + shift
    matrix = (matrix + matrix.T) / 2
    np.fill_diagonal(matrix, 0)
    return matrix


def drifting(vertices: int, edges: int, slices: int, groups: int, mixing: float) -> Integers:
    """Rows of slice, source and target. In each slice, one vertex in twenty draws a new group."""
    random, rows = np.random.default_rng(0), []
    group = random.integers(groups, size=vertices)
    for number in range(slices):
        group = np.where(random.random(vertices) < 0.05, random.integers(groups, size=vertices), group)
        members, sizes = np.argsort(group), np.bincount(group, minlength=groups)
        sources = random.integers(vertices, size=edges)
        inside = members[(np.cumsum(sizes) - sizes)[group[sources]] + random.integers(sizes[group[sources]])]
        targets = np.where(random.random(edges) < mixing, random.integers(vertices, size=edges), inside)
        rows.append(np.column_stack([np.full(edges, number), sources, targets])[sources != targets])
    return np.vstack(rows)


def timed(solve: Callable[[int], Any], seeds: int) -> tuple[list[Any], float]:
    answers, seconds = [], []
    for seed in range(seeds):
        start = time.perf_counter()
        answers.append(solve(seed))
        seconds.append(time.perf_counter() - start)
    return answers, median(seconds)


def two_layers(matrix: Any, directed: bool) -> Callable[[int], Any]:
    """leidenalg's symmetric modularity."""
    import igraph
    import leidenalg

    arcs, layers = scipy.sparse.coo_array(matrix if directed else scipy.sparse.triu(matrix)), []
    for own in arcs.data > 0, arcs.data < 0:
        graph = igraph.Graph(arcs.shape[0], np.column_stack([arcs.row, arcs.col])[own].tolist(), directed)
        layers.append((graph, abs(arcs.data[own]).tolist()))

    def solve(seed: int) -> Any:
        parts = [
            leidenalg.RBConfigurationVertexPartition(graph, weights=weights) for graph, weights in layers
        ]
        optimiser = leidenalg.Optimiser()
        optimiser.set_rng_seed(seed)
        optimiser.optimise_partition_multiplex(parts, layer_weights=[1, -1])
        return np.array(parts[0].membership)

    return solve


def connected(matrix: Any, labels: Integers) -> Any:
    arcs = scipy.sparse.coo_array(matrix)
    kept = (arcs.data > 0) & (labels[arcs.row] == labels[arcs.col])
    inside = scipy.sparse.coo_array((kept, (arcs.row, arcs.col)), shape=arcs.shape)
    return connected_components(inside.tocsr() > 0, directed=False)[1]


def signed_case(commdet: Any, matrix: Any, negative: str, options: argparse.Namespace) -> dict[str, float]:
    import bct

    dense = isinstance(matrix, np.ndarray)
    objective = {"negative": negative, "directed": None if dense else True}
    ours, seconds = timed(
        lambda seed: commdet.cluster(matrix, seed=seed, backend="cpu", threads=options.threads, **objective),
        options.seeds,
    )
    figures = {"Q": fmean(result.modularity for result in ours)}
    peers = {}
    if dense:
        peers["bctpy"] = lambda seed: bct.community_louvain(matrix, B=OBJECTIVES[negative], seed=seed)[0]
    if negative == "symmetric" and (not dense or len(matrix) <= 1000):
        peers["leidenalg"] = two_layers(matrix, not dense)
    for peer, solve in peers.items():
        answers, their_seconds = timed(solve, options.seeds)
        figures[f"speed over {peer}"] = their_seconds / seconds
        for form, labels in ("", answers), (", connected", [connected(matrix, each) for each in answers]):
            theirs = fmean(commdet.modularity(matrix, each, **objective) for each in labels)
            figures[f"Q less {peer}'s{form}"] = figures["Q"] - theirs
    return figures


def signed(commdet: Any, folder: Path, options: argparse.Namespace) -> Cases:
    matrices = {
        "400 series": correlations(400, 8),
        "400 series, less 0.15": correlations(400, 8, -0.15),
        "2000 series": correlations(2000, 12),
    }
    cases = {}
    if folder.is_dir():
        matrices["bct-sample"] = np.loadtxt(folder / "bct-sample.csv", delimiter=",")
        raters, rated, trust = np.loadtxt(folder / "bitcoin-otc.csv", int, delimiter=",", unpack=True)
        ratings = scipy.sparse.csr_array(
            (trust.astype(float), (raters, rated)), shape=(max(*raters, *rated) + 1,) * 2
        )
        cases["bitcoin-otc symmetric"] = signed_case(commdet, ratings, "symmetric", options)
    for name, matrix in matrices.items():
        progress(f"{name}: signed")
        cases |= {
            f"{name} {negative}": signed_case(commdet, matrix, negative, options) for negative in OBJECTIVES
        }
    return cases


def temporal_case(
    commdet: Any, rows: Integers, coupling: float, options: argparse.Namespace
) -> dict[str, float]:
    """A repeated row adds to its edge's weight."""
    import igraph
    import leidenalg

    graphs = []
    for number in np.unique(rows[:, 0]):
        ids, ends = np.unique(rows[rows[:, 0] == number, 1:], return_inverse=True)
        pairs, counts = np.unique(np.sort(ends.reshape(-1, 2)), axis=0, return_counts=True)
        names = {"id": ids.tolist(), "name": ids.tolist()}
        graphs.append(
            igraph.Graph(len(ids), pairs.tolist(), vertex_attrs=names, edge_attrs={"weight": counts.tolist()})
        )
    first, *later = map(commdet.load, graphs)
    objective = {"slices": later, "coupling": coupling}
    ours, seconds = timed(
        lambda seed: commdet.cluster(first, seed=seed, backend="cpu", threads=options.threads, **objective),
        options.seeds,
    )
    kind = leidenalg.RBConfigurationVertexPartition
    answers, their_seconds = timed(
        lambda seed: leidenalg.find_partition_temporal(graphs, kind, coupling, seed=seed)[0], 3
    )
    keys = [(name, number) for number, graph in enumerate(graphs) for name in graph.vs["id"]]
    theirs = [
        commdet.modularity(first, dict(zip(keys, np.concatenate(each), strict=True)), **objective)
        for each in answers
    ]
    quality = fmean(result.quality for result in ours)
    return {
        "Q": quality,
        "speed over leidenalg": their_seconds / seconds,
        "Q less leidenalg's": quality - fmean(theirs),
    }


def temporal(commdet: Any, folder: Path, options: argparse.Namespace) -> Cases:
    tables = {
        "3 slices": drifting(3000, 15000, 3, 20, 0.3),
        "10 slices, weak": drifting(1000, 5000, 10, 10, 0.6),
    }
    if folder.is_dir():
        tables["primary-school"] = np.loadtxt(folder / "primary-school.tij.gz", int) // [3600, 1, 1]
    cases: Cases = {}
    for name, rows in tables.items():
        progress(f"{name}: slices")
        cases |= {
            f"{name}, coupling {each}": temporal_case(commdet, rows, each, options) for each in (0.1, 1, 10)
        }
    return cases


def memory(tool: Path, scratch: Path) -> Cases:
    """Of the whole command, with reading."""
    progress("memory")
    scratch.mkdir(parents=True, exist_ok=True)
    matrix, table = scratch / "correlations.csv", scratch / "slices.tsv"
    np.savetxt(matrix, correlations(5000, 12) + np.eye(5000), "%.6f", ",")
    np.savetxt(table, drifting(10000, 50000, 200, 50, 0.3), "%d", "\t")
    layers: list[object] = []
    for number, ends in enumerate(np.random.default_rng(0).integers(10000, size=(1000, 50, 2))):
        np.savetxt(path := scratch / f"layer{number}.txt", ends, "%d")
        layers += ["--layer", path]
    commands: dict[str, list[object]] = {
        "matrix of 5,000 rows": [matrix, "--negative", "asymmetric"],
        "200 slices": [table, "--time", 1],
        "200 slices, all coupled": [table, "--time", 1, "--couple", "all", "--coupling", 0.005],
        "1,000 layers": layers[1:],
    }
    cases = {}
    for name, words in commands.items():
        found = json.loads(output_of([tool, "cluster", *words, "--backend", "cpu", "--json"]))
        seconds = found["seconds"]
        cases[name] = {
            "GiB": found["peak_resident_bytes"] / GIB,
            "seconds to read": seconds["read"],
            "seconds to cluster": seconds["cluster"],
        }
    return cases


def add_options(parser: argparse.ArgumentParser) -> None:
    add_module_option(parser)
    parser.add_argument("--seeds", type=positive_integer, default=10, help="default: %(default)s")


def run(options: argparse.Namespace, workbench: Workbench) -> list[Target]:
    sys.path.insert(0, str(options.module))
    commdet = importlib.import_module("commdet")
    targets, data = [], Path(os.environ.get("COMMDET_DATA", workbench.scratch)) / "graphs"
    for part, measure in ("signed", signed), ("temporal", temporal):
        show(part, cases := measure(commdet, data / part, options))
        for name in sorted({name for figures in cases.values() for name in figures} - {"Q"}):
            values = {case: figures[name] for case, figures in cases.items() if name in figures}
            goal, style = (SPEED, "{:.1f}") if name.startswith("speed") else (0, "{:+.4f}")
            targets.append(each_at_least(f"{part}: {name}", goal, values, style))
    show("memory", cases := memory(workbench.program.path, workbench.scratch / "signs-and-slices"))
    shares = {name: figures["GiB"] / (2 if "slices" in name else 1) for name, figures in cases.items()}
    return [*targets, each_at_most("memory over 1 GiB, or 2 for slices", 1, shares, "{:.2f}")]
