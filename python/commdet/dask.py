"""Resolution sweeps, profiles and the `best` ensemble on a Dask cluster, with one machine's results."""

import pickle
import threading
import uuid
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
from distributed import Client, WorkerPlugin, get_client, get_worker

from commdet import _core
from commdet._arrays import Labels, RawGraph
from commdet._cluster import OPTIONS, run, session_for
from commdet._graph import derived
from commdet._inputs.job import Job, prepare
from commdet._partition import by_slice
from commdet._profile import Profile, profile_from, profile_job
from commdet._result import Result
from commdet._runtime.calls import interruptibly

__all__ = ["best", "profile", "sweep"]

_Map = Callable[[Callable[..., Any], Sequence[Any]], list[Any]]
# A plugin travels as one string of MessagePack, of which Dask reads at most 2 GiB.
_PART_BYTES = 1 << 28
_JOINING = threading.Lock()


class _Carrier(WorkerPlugin):  # type: ignore[misc]
    """Holds a part of a pickled job. The scheduler sends a plugin to each worker once, and to any that joins
    or restarts. Scattered data would be thinned out between batches, and lost with the last worker that
    held it."""

    def __init__(self, part: bytes) -> None:
        self.part = part
        # On a worker, the first carrier gets the whole job when that is first needed.
        self.job: Job | None = None


def _carriers_of(job: Job) -> Iterator[_Carrier]:
    # Names stay with the caller.
    graphs = [derived(each, vertices=range(len(each.vertices)), notes=(), device=None) for each in job.graphs]
    whole = pickle.dumps(Job(graphs, {**job.settings, "progress": None}, job.arrays, {}), protocol=5)
    for start in range(0, len(whole), _PART_BYTES):
        yield _Carrier(whole[start : start + _PART_BYTES])


def _job_here(names: Sequence[str], changes: dict[str, Any]) -> Job:
    carriers = [get_worker().plugins[name] for name in names]
    with _JOINING:
        if carriers[0].job is None:
            carriers[0].job = pickle.loads(b"".join(each.part for each in carriers))
            for each in carriers:
                each.part = b""
    job: Job = carriers[0].job
    return replace(job, settings=job.settings | changes)


def _cluster_with(changes: dict[str, Any], carriers: Sequence[str]) -> Result:
    return run(_job_here(carriers, changes))


def _recombine(recombination: Any, carriers: Sequence[str]) -> Labels:
    job = _job_here(carriers, {})
    with session_for(job) as session:
        return job.call(
            lambda raw, given: session.run(
                lambda _: _core.recombine(session.native, raw, given, recombination)
            )
        )


def _check(raw: RawGraph, settings: dict[str, Any]) -> None:
    """Has the library check the options and the graphs."""
    _core.estimate_memory(raw, settings)
    if settings.get("check_symmetry") in (None, True):
        _core.quality(raw, np.zeros(max(raw.first.size - 1, 0), np.int32), settings)


@contextmanager
def _workers(client: Client | None, job: Job) -> Iterator[_Map]:
    for key in "stream", "out":
        if job.settings.get(key) not in (None, 0):
            raise ValueError(f"`{key}` cannot be sent to a worker")
    job.call(_check)  # which also mends a matrix once for all workers
    client = get_client() if client is None else client
    names: list[str] = []

    def on_workers(task: Callable[..., Any], inputs: Sequence[Any]) -> list[Any]:
        futures = [client.submit(task, each, tuple(names), pure=False) for each in inputs]
        try:
            return list(client.gather(futures))
        except BaseException:
            client.cancel(futures)
            raise

    with ExitStack() as registered:
        for carrier in _carriers_of(job):
            names.append(f"commdet-{uuid.uuid4()}")
            client.register_plugin(carrier, name=names[-1])
            registered.callback(client.unregister_worker_plugin, names[-1])
        yield on_workers


def _runs(client: Client | None, job: Job, changes: list[dict[str, Any]]) -> list[Result]:
    """A call of `cluster` for each change to the job's settings."""
    if job.settings.get("progress"):
        raise TypeError("runs on workers take no `progress`")
    with _workers(client, job) as on_workers:
        return on_workers(_cluster_with, changes)


def sweep(
    graph: Any,
    resolutions: Iterable[float],
    method: str = "leiden",
    *,
    client: Client | None = None,
    **options: Any,
) -> list[Result]:
    """What `commdet.cluster` gives at each resolution, in order. The default client is the current one."""
    if "resolution" in options:
        raise TypeError("a sweep takes no `resolution`")
    job = prepare(graph, method, options, OPTIONS)
    loaded = job.graphs[0]
    return [
        by_slice(
            replace(
                each,
                vertices=loaded.vertices,
                community_names=job.community_names,
                notes=[*loaded._notes, *each.notes],
                _origin=each._origin._replace(graph=loaded),
            )
        )
        for each in _runs(client, job, [{"resolution": float(resolution)} for resolution in resolutions])
    ]


def profile(
    graph: Any,
    resolutions: tuple[float, float] = (0.1, 10),
    *,
    samples: int | None = None,
    seeds: int | None = None,
    method: str = "leiden",
    client: Client | None = None,
    **options: Any,
) -> Profile:
    """What `commdet.profile` gives. Workers make its runs, and this process compares them."""
    job = profile_job(graph, resolutions, samples, seeds, method, options)
    plan = [{"resolution": resolution, "seed": seed} for resolution, seed in job.call(_core.plan_profile)]
    results = _runs(client, job, plan)
    runs = [each.labels for each in results]
    found = job.call(lambda raw, given: interruptibly(lambda stop: _core.profile_of(raw, given, runs, stop)))
    return profile_from(job, found, list(dict.fromkeys(note for each in results for note in each.notes)))


def best(graph: Any, *, client: Client | None = None, **options: Any) -> Result:
    """What `commdet.cluster(graph, effort="best")` gives.

    This process makes the first and last cycles and keeps the population. Workers make its children, four
    at a time.
    """
    if "effort" in options:
        raise TypeError("`best` takes no `effort`")
    job = prepare(graph, "leiden", {**options, "effort": "best"}, OPTIONS)
    with _workers(client, job) as on_workers:
        return run(job, lambda recombinations: on_workers(_recombine, recombinations))
