"""The steps of scripts/gpu-check that need other GPU libraries: `arrays` or `cugraph`."""

import importlib.util
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, nullcontext
from typing import Any

import numpy as np
from numpy.typing import NDArray

import commdet

SKIPPED = 77
# A library's name, what puts an array on the device, what brings one back, and the stream to do that in.
Library = tuple[str, Callable[[Any], Any], Callable[[Any], Any], AbstractContextManager[Any]]


def planted(vertices: int, degree: int) -> NDArray[np.int32]:
    """Distinct edges as two rows, most of them within groups of 100 vertices."""
    random = np.random.default_rng(0)
    sources = np.arange(vertices).repeat(degree // 2)
    near = sources // 100 * 100 + random.integers(100, size=len(sources))
    targets = np.where(random.random(len(sources)) < 0.7, near, random.integers(vertices, size=len(sources)))
    pairs = np.unique(
        (np.minimum(sources, targets) * vertices + np.maximum(sources, targets))[sources != targets]
    )
    return np.stack(np.divmod(pairs, vertices)).astype(np.int32)


def installed(name: str) -> bool:
    return importlib.util.find_spec(name) is not None


def libraries() -> Iterator[Library]:
    """Each adds 0 on the device, so that a kernel may still be writing the array when commdet is called."""
    if installed("cupy"):
        import cupy

        for name, stream in (
            ("CuPy", nullcontext()),
            ("CuPy on a stream", cupy.cuda.Stream(non_blocking=True)),
        ):
            yield name, lambda array: cupy.asarray(array) + 0, cupy.asnumpy, stream
    if installed("torch"):
        import torch

        if torch.cuda.is_available():
            for name, stream in ("PyTorch", None), ("PyTorch on a stream", torch.cuda.Stream()):
                yield (
                    name,
                    lambda array: torch.from_numpy(array).cuda() + 0,
                    lambda tensor: tensor.cpu().numpy(),
                    torch.cuda.stream(stream),
                )
    if installed("cudf"):
        import cudf

        yield "cuDF", lambda array: cudf.Series(array) + 0, lambda series: series.to_numpy(), nullcontext()


def check_arrays() -> int:
    vertices = 20000
    edges = planted(vertices, 16)
    expected = commdet.cluster(commdet.Edges(edges[0], edges[1], vertices=vertices), backend="cpu").labels
    verdicts = []
    for name, to_device, to_host, stream in libraries():
        with stream:
            graph = commdet.Edges(to_device(edges[0]), to_device(edges[1]), vertices=vertices)
            out = to_device(np.zeros(vertices, np.int32))
            result = commdet.cluster(graph, out=out)
            same = np.array_equal(result.labels, expected) and np.array_equal(to_host(out), expected)
        verdicts.append(same and result.backend == "cuda")
        print(f"{name}: {'the labels equal' if verdicts[-1] else 'THE LABELS DIFFER FROM'} the CPU's")
    if not verdicts:
        print("None of CuPy, PyTorch and cuDF is installed.")
        return SKIPPED
    return 0 if all(verdicts) else 1


def least_seconds(call: Callable[[], Any]) -> tuple[float, Any]:
    """Of three calls, the first of which warms up."""
    seconds = []
    for _ in range(3):
        start = time.perf_counter()
        answer = call()
        seconds.append(time.perf_counter() - start)
    return min(seconds), answer


def race_cugraph(vertices: int) -> None:
    import cudf
    import cugraph

    edges = planted(vertices, 20)
    table = cudf.DataFrame({"source": edges[0], "target": edges[1]})
    graph = cugraph.Graph()
    graph.from_cudf_edgelist(table, source="source", destination="target")
    theirs, (partition, _) = least_seconds(lambda: cugraph.leiden(graph))
    labels = np.arange(vertices) + vertices
    labels[partition["vertex"].to_numpy()] = partition["partition"].to_numpy()
    on_device = commdet.Edges(table["source"].values, table["target"].values, vertices=vertices)
    ours, result = least_seconds(lambda: commdet.cluster(on_device))
    their_modularity = commdet.modularity(commdet.Edges(edges[0], edges[1], vertices=vertices), labels)
    print(
        f"{edges.shape[1]} edges: commdet {ours:.3f} s with building its rows, Q {result.modularity:.4f}; "
        f"cuGraph's Leiden {theirs:.3f} s without, Q {their_modularity:.4f}"
    )


def main(step: str) -> int:
    if step == "arrays":
        return check_arrays()
    if not installed("cugraph"):
        print("cuGraph is not installed.")
        return SKIPPED
    for vertices in 100_000, 1_000_000:
        race_cugraph(vertices)
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
