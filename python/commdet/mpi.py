"""Clusters one graph whose edges are spread over the ranks of an mpi4py communicator."""

import os
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from typing import Any, Literal, TypedDict, TypeVar, Unpack

import numpy as np
from mpi4py import MPI
from numpy.typing import ArrayLike, NDArray

from commdet import _core
from commdet._arrays import as_labels, host_span, real_numbers, require_vector, whole_numbers
from commdet._inputs.job import settings_of
from commdet._origin import origin_of
from commdet._result import Result
from commdet._runtime.sessions import Session, borrow

__all__ = ["cluster"]

T = TypeVar("T")


class Options(TypedDict, total=False):
    resolution: float
    objective: Literal["modularity", "cpm"]
    seed: int
    effort: Literal["fast", "default"] | None
    initial: ArrayLike | None
    levels: bool
    time_limit: float | None
    backend: Literal["auto", "cpu", "cuda"]
    threads: int
    memory_limit: float | None
    device: int | None


class _Communicator:
    """What the library asks of the ranks."""

    def __init__(self, comm: MPI.Intracomm) -> None:
        self._comm, self.rank, self.size = comm, comm.rank, comm.size

    def all_gather(self, own: memoryview, everyones: memoryview) -> None:
        self._comm.Allgather(own, everyones)

    def transfer(
        self, sends: Sequence[tuple[memoryview, int]], receives: Sequence[tuple[memoryview, int]]
    ) -> None:
        requests = [self._comm.Irecv(*message) for message in receives]
        requests += [self._comm.Isend(*message) for message in sends]
        MPI.Request.Waitall(requests)


def _together(comm: MPI.Intracomm, work: Callable[[], T]) -> T:
    """Returns work(). If that raises on any rank, this raises on all, or the others would wait for ever."""
    try:
        answer = work()
    except Exception as error:
        comm.allgather((type(error), str(error)))
        raise
    for rank, failure in enumerate(comm.allgather(None)):
        if failure is not None:
            kind = next(
                (kind for kind in (ValueError, TypeError, MemoryError) if issubclass(failure[0], kind)),
                RuntimeError,
            )
            raise kind(f"on rank {rank}, {failure[1]}")
    return answer


def _columns(edges: ArrayLike, weights: ArrayLike | None) -> tuple[NDArray[np.int32], NDArray[np.float64]]:
    ends = whole_numbers(edges, "the edges") if np.size(edges) else np.empty((0, 2), np.int32)
    if ends.ndim != 2 or ends.shape[1] != 2:
        raise ValueError(f"the edges must have the shape (m, 2), not {ends.shape}")
    if weights is None:
        return np.ascontiguousarray(ends), np.empty(0)
    values = require_vector(real_numbers(weights, "the weights"), "the weights")
    if len(values) != len(ends):
        raise ValueError(f"there are {len(ends)} edges but {len(values)} weights")
    return np.ascontiguousarray(ends), np.ascontiguousarray(values, np.float64)


def _place_on_node(comm: MPI.Intracomm) -> tuple[int, int]:
    node = comm.Split_type(MPI.COMM_TYPE_SHARED)
    place = node.rank, node.size
    node.Free()
    return place


def _take_share_of_node(settings: dict[str, Any], place: int, places: int) -> None:
    """Unless the caller has chosen, the ranks of a machine divide its processors and its GPUs."""
    hardware = _core.hardware()
    if not settings.get("threads"):
        settings["threads"] = min(max((os.cpu_count() or 1) // places, 1), hardware["threads"])
    if settings.get("device") is None and hardware["devices"]:
        settings["device"] = place % len(hardware["devices"])


def cluster(
    edges: ArrayLike,
    comm: MPI.Intracomm | None = None,
    *,
    weights: ArrayLike | None = None,
    vertices: int | None = None,
    directed: bool = False,
    **options: Unpack[Options],
) -> Result:
    """Runs leiden on the graph of all ranks' edges. Every rank gets the labels that one process would find.

    All ranks of `comm`, by default of the whole job, call this with the same options. `edges` is the rank's
    share, of any size: an (m, 2) array of vertices that are numbered from 0 across the whole graph. Their
    number is `vertices`, or by default one more than the highest. The options are those of `commdet.cluster`.
    An error on one rank is raised on all, but one of MPI itself ends the job.
    """
    if MPI.Query_thread() < MPI.THREAD_SERIALIZED:
        raise RuntimeError(
            "commdet calls MPI from a thread of its own; set mpi4py.rc.thread_level to 'serialized'"
        )
    with ExitStack() as stack:
        ranks = (MPI.COMM_WORLD if comm is None else comm).Dup()
        stack.callback(ranks.Free)
        # After an error of MPI itself, messages would stay under way and the other ranks would wait for ever.
        ranks.Set_errhandler(MPI.ERRORS_ARE_FATAL)
        place = _place_on_node(ranks)
        ends, values = _together(ranks, lambda: _columns(edges, weights))
        needed: int = ranks.allreduce(int(ends.max(initial=-1)) + 1, MPI.MAX)

        def open_session() -> tuple[Session, dict[str, Any], int]:
            settings = settings_of("leiden", options, frozenset(Options.__annotations__))
            _take_share_of_node(settings, *place)
            if (initial := settings.get("initial")) is not None:
                settings["initial_array"] = as_labels(initial, "the initial labels")
                settings["initial"] = host_span(settings["initial_array"])
            session = stack.enter_context(borrow(settings))
            session.run(lambda _: _core.check_for_shares(session.native, settings), brief=True)
            return (
                session,
                settings,
                int(whole_numbers(needed if vertices is None else vertices, "vertices").item()),
            )

        session, settings, count = _together(ranks, open_session)
        found = session.run(
            lambda stop: _core.cluster_shares(
                session.native, _Communicator(ranks), count, ends, values, bool(directed), settings, stop
            )
        )
    return Result(vertices=range(count), _origin=origin_of(None, settings, 0), **found)
