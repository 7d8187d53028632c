"""leidenalg and graspologic under the options that steer them.

They run in a process of their own, since the leidenalg that keeps a size limit needs an older igraph than the
other suites. `python -m bench.steering_peers TASK.npz ANSWER.npz` solves one task.
"""

import hashlib
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from bench.graph import Graph, Integers
from bench.process import output_of, python_path

Task = dict[str, Any]


@dataclass(frozen=True)
class Answer:
    labels: Integers
    seconds: float


@dataclass(frozen=True)
class SteeredPeers:
    """An answer that is already in `folder` is not computed again."""

    packages: Sequence[Path]
    folder: Path

    def solve(self, kind: str, layers: Sequence[Graph], **settings: Any) -> Answer:
        task: Task = {"kind": kind, "vertices": layers[0].vertices, "layers": len(layers), **settings}
        for number, layer in enumerate(layers):
            task[f"ends{number}"] = np.column_stack([layer.sources, layer.targets])
            task[f"weights{number}"] = np.ones(layer.edges) if layer.weights is None else layer.weights
        digest = hashlib.sha256()
        for name, value in task.items():
            digest.update(name.encode() + np.asarray(value).tobytes())
        answer = self.folder / f"{kind}-{digest.hexdigest()[:16]}.npz"
        if not answer.exists():
            self.folder.mkdir(parents=True, exist_ok=True)
            question = self.folder / "task.npz"
            np.savez(question, **task)
            output_of([sys.executable, "-m", __name__, question, answer], python_path(*self.packages))
        with np.load(answer) as found:
            return Answer(found["labels"], float(found["seconds"]))


def igraph_layers(task: Task) -> list[Any]:
    import igraph

    return [
        igraph.Graph(
            int(task["vertices"]),
            task[f"ends{i}"].tolist(),
            edge_attrs={"weight": task[f"weights{i}"].tolist()},
        )
        for i in range(task["layers"])
    ]


def leidenalg_solver(task: Task) -> Callable[[], Sequence[int]]:
    import leidenalg

    layers = igraph_layers(task)
    kind = leidenalg.ModularityVertexPartition

    def solve() -> Any:
        if len(layers) > 1:
            return leidenalg.find_partition_multiplex(layers, kind, weights="weight", seed=0)[0]
        optimiser = leidenalg.Optimiser()
        optimiser.set_rng_seed(0)
        optimiser.max_comm_size = int(task.get("max_size", 0))
        if "min_size" in task:
            optimiser.min_comm_size = int(task["min_size"])
            optimiser.community_constraint_enforcement = float(task["enforcement"])
        partition = kind(layers[0], start, weights="weight")
        optimiser.optimise_partition(partition, is_membership_fixed=is_fixed)
        return partition.membership

    start = is_fixed = None
    if "fixed" in task:
        fixed = task["fixed"]
        alone = fixed.max() + 1 + np.arange(len(fixed))
        start = np.unique(np.where(fixed >= 0, fixed, alone), return_inverse=True)[1].tolist()
        is_fixed = (fixed >= 0).tolist()
    return solve


def graspologic_solver(task: Task) -> Callable[[], Sequence[int]]:
    import graspologic_native

    edges = [
        (str(source), str(target), weight)
        for (source, target), weight in zip(task["ends0"].tolist(), task["weights0"].tolist(), strict=True)
    ]
    return lambda: graspologic_native.hierarchical_leiden(
        edges, max_cluster_size=int(task["split_above"]), seed=0
    )


def final_clusters(rows: Sequence[Any], vertices: int) -> Integers:
    labels = -1 - np.arange(vertices)
    for row in rows:
        if row.is_final_cluster:
            labels[int(row.node)] = row.cluster
    return labels


def main() -> None:
    task = dict(np.load(sys.argv[1]))
    hierarchical = task["kind"] == "graspologic"
    solve = graspologic_solver(task) if hierarchical else leidenalg_solver(task)
    # Both use one thread, so processor time is their time on an idle machine.
    start = time.process_time()
    found = solve()
    seconds = time.process_time() - start
    labels = final_clusters(found, int(task["vertices"])) if hierarchical else np.array(found)
    np.savez(sys.argv[2], labels=labels, seconds=seconds)


if __name__ == "__main__":
    main()
