"""Keeps long calls open to Ctrl-C.

Python runs signal handlers only on the main thread, and only between its own instructions. So the main
thread hands its long calls to another thread, and waits in a way that a signal ends.
"""

import os
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

from commdet import _core

T = TypeVar("T")
# Work that is linear in this many arcs and vertices ends within milliseconds. It stays on the calling
# thread, since handing a call over takes longer than clustering a small graph.
BRIEF_SIZE = 50_000
# A signal that the system hands to another thread does not end a wait.
_SECONDS_BETWEEN_LOOKS = 0.02
_NEVER = _core.Stop()


def _new_worker() -> None:
    global _worker
    _worker = ThreadPoolExecutor(1, "commdet")


_worker: ThreadPoolExecutor
_new_worker()
if hasattr(os, "fork"):
    os.register_at_fork(after_in_child=_new_worker)


def on_thread(worker: ThreadPoolExecutor, work: Callable[[_core.Stop], T]) -> T:
    """Whatever interrupts the wait also stops the work."""
    stop = _core.Stop()
    try:
        future = worker.submit(work, stop)
    except RuntimeError:  # the interpreter is shutting down
        return work(stop)
    try:
        while not future.done():
            wait([future], _SECONDS_BETWEEN_LOOKS)
    except BaseException:
        stop.request()
        wait([future])
        raise
    return future.result()


def interruptibly(work: Callable[[_core.Stop], T], *, brief: bool = False) -> T:
    if brief or threading.current_thread() is not threading.main_thread():
        return work(_NEVER)
    return on_thread(_worker, work)
