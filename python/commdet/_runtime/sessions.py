"""Keeps the library's contexts, with their threads and scratch memory, from one call to the next.

A context serves one call at a time, so a call takes an idle one that suits its settings, or makes one, and
puts it back afterwards. Each step on the list of idle ones is atomic. It therefore needs no lock, which a
fork or a signal handler could find held.
"""

import os
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any, Self, TypeVar

from commdet import _core
from commdet._runtime.calls import interruptibly, on_thread

T = TypeVar("T")
# The handles that CUDA and the array protocols give to the two default streams.
LEGACY_STREAM, PER_THREAD_STREAM = 1, 2
# With this many idle sessions, a call that none of them suits closes the one that was used longest ago.
_MOST_IDLE = 4

_idle: list["Session"] = []
# The child of a fork has none of the parent's threads, and must not touch its CUDA state.
if hasattr(os, "fork"):
    os.register_at_fork(after_in_child=_idle.clear)


class Session:
    """One context, for use in a `with` block."""

    def __init__(self, settings: Mapping[str, Any]) -> None:
        self.native = _core.Session(settings)
        self.device: int = settings.get("device") or 0
        # The stream that the present call names, or 0.
        self._stream = 0
        self._process = os.getpid()
        # A thread starts on device 0, and switching back to a device makes a CUDA context there. So any
        # other device is served by a thread that never leaves it.
        self._worker: ThreadPoolExecutor | None = None
        if self.device != 0 and settings.get("backend") != "cpu":
            self._worker = ThreadPoolExecutor(1, "commdet", _core.use_device, (self.device,))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_details: object) -> None:
        if self._process != os.getpid():
            return
        if kind in (_core.DeviceError, MemoryError):
            self.close()
            return
        # The caller may destroy a stream of its own once the call is over. A session that cannot leave it is
        # closed.
        with suppress(_core.DeviceError, ValueError):
            _idle.append(self.on_stream(0))

    def on_stream(self, stream: int) -> Self:
        """Moves the context to a stream, with its memory. Only the calling thread can name its per-thread
        stream, so the context then stays on its own and waits for that."""
        before, after = (0 if each == PER_THREAD_STREAM else each for each in (self._stream, stream))
        self._stream = stream
        try:
            if after != before:
                self.run(lambda _: self.native.use_stream(after), brief=True)
        except BaseException:
            self.close()
            raise
        return self

    def run(self, work: Callable[[_core.Stop], T], *, brief: bool = False) -> T:
        return interruptibly(work, brief=brief) if self._worker is None else on_thread(self._worker, work)

    def stream(self) -> int:
        """The handle of the stream that the context works on."""
        handle = self.run(lambda _: self.native.open_stream(), brief=True)
        if self._stream == PER_THREAD_STREAM:
            self.native.wait_for(PER_THREAD_STREAM)
        return handle

    def wait_for(self, other: int) -> None:
        """The context's later work follows what is now queued on another stream."""
        self.stream()
        if other == PER_THREAD_STREAM:
            self.native.wait_for(other)
        else:
            self.run(lambda _: self.native.wait_for(other), brief=True)

    def close(self) -> None:
        self.run(lambda _: self.native.close(), brief=True)
        if self._worker is not None:
            self._worker.shutdown()


def _take(session: Session) -> bool:
    """False if another thread was first."""
    try:
        _idle.remove(session)
    except ValueError:
        return False
    return True


def _idle_or_new(settings: Mapping[str, Any]) -> Session:
    idle = _idle[::-1]
    for session in idle:
        if session.native.suits(settings) and _take(session):
            return session
    if len(idle) >= _MOST_IDLE and _take(idle[-1]):
        idle[-1].close()
    return Session(settings)


def borrow(settings: Mapping[str, Any]) -> Session:
    return _idle_or_new(settings).on_stream(settings.get("stream") or 0)


def release() -> None:
    """Frees the threads and the host and device memory that earlier calls have kept for later ones.

    Calls that are running keep theirs. The next call starts afresh.
    """
    for session in _idle.copy():
        if _take(session):
            session.close()
