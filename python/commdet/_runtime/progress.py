"""The bar of `progress=True`."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext

Progress = Callable[[str, float], object]

_WIDTH = 30
_SECONDS_BETWEEN_DRAWS = 0.1
# The part of the remaining bar that a stage fills. Most methods spend nearly all their time in one stage.
_USUAL_SHARE = 0.9
# Under the best effort, the first cycles are brief beside the search that follows them.
_SHARE_BEFORE_SEARCH = 0.1


class _Bar:
    """Joins stages that each report from 0 to 1 into one bar that never goes back.

    Their number is not known in advance, so each fills a share of what the earlier ones have left.
    """

    def __init__(self, searches: bool) -> None:
        self._searches = searches
        self._stage = ""
        self._stage_start = 0.0
        self._done = 0.0
        self._next_draw = 0.0
        self._line = ""

    def report(self, stage: str, fraction: float) -> None:
        if stage != self._stage or fraction == 0:
            self._stage, self._stage_start = stage, self._done
        share = _SHARE_BEFORE_SEARCH if self._searches and stage == "multilevel" else _USUAL_SHARE
        self._done = max(self._done, self._stage_start + (1 - self._stage_start) * share * min(fraction, 1))
        if (now := time.monotonic()) >= self._next_draw:
            self._next_draw = now + _SECONDS_BETWEEN_DRAWS
            self.draw(stage, min(int(100 * self._done), 99))

    def draw(self, stage: str, percent: int) -> None:
        line = f"\r{stage:<12}[{'#' * (_WIDTH * percent // 100):<{_WIDTH}}] {percent:3}%"
        if line != self._line:
            self._line = line
            print(line, end="", file=sys.stderr, flush=True)

    def close(self) -> None:
        if self._line:
            print(file=sys.stderr, flush=True)


@contextmanager
def _drawing(searches: bool) -> Iterator[Progress]:
    bar = _Bar(searches)
    try:
        yield bar.report
        bar.draw("done", 100)
    finally:
        bar.close()


def reporting(
    progress: Progress | bool | None, effort: str | None
) -> AbstractContextManager[Progress | None]:
    """The function to report to. For True it draws a bar, which reaches its end if the block succeeds."""
    if progress is None or progress is False or callable(progress):
        return nullcontext(progress or None)
    if progress is not True:
        raise TypeError(f"progress must be True, False or a function, not {progress!r}")
    return _drawing(searches=effort == "best")
