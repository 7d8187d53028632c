"""The options that say how an input becomes a graph."""

import operator
import os
import re
from collections.abc import Hashable, Sized
from datetime import timedelta
from numbers import Real
from typing import Any, NamedTuple, Self

import numpy as np

from commdet._graph import USUAL_WEIGHT

_KEYWORDS = {
    **{
        name: f"`{name}`"
        for name in ("encoding", "format", "names", "negative", "separator", "time", "window")
    },
    **{f"{name}-column": f"`{name}`" for name in ("source", "target", "weight")},
    "bipartite": "bipartite=True",
    "decimal-comma": "decimal_comma=True",
    "directed": "directed=True",
    "header": "header=True",
    "no-comments": "comments=False",
    "no-header": "header=False",
    "unweighted": "weight=None",
}


def with_keywords(message: str) -> str:
    """The readers name the command line's flags."""
    return re.sub(r"(?<!\S)--([a-z-]+)", lambda flag: _KEYWORDS.get(flag[1], flag[0]), message)


def text_of(value: object) -> str:
    """Valid Unicode, even for a file's name."""
    return str(value).encode(errors="replace").decode()


def encoded_path(path: str | os.PathLike[str]) -> bytes:
    """For the tool's readers and writers, to which "-" is no file."""
    encoded = os.fsencode(path)
    if b"\0" in encoded:
        raise ValueError("embedded null byte")
    return b"./-" if encoded == b"-" else encoded


class Reading(NamedTuple):
    directed: bool | None = None
    weight: Any = USUAL_WEIGHT
    source: Any = None
    target: Any = None
    threads: int = 0
    stream: int = 0
    bipartite: bool = False
    """A matrix has a row for each vertex of one side, and a column for each of the other."""
    negative: bool = False
    """Weights may be."""
    time: Any = None
    """The column that makes slices, with the width of each as the tool's --window takes it."""
    window: str = ""

    @classmethod
    def of(
        cls,
        directed: bool | None,
        weight: Any,
        source: Any = None,
        target: Any = None,
        destination: Any = None,
        *,
        threads: int | None = 0,
        stream: int = 0,
        negative: object = None,
    ) -> Self:
        if isinstance(weight, bool):
            raise TypeError("`weight` is a name, or None to ignore weights")
        if isinstance(weight, Sized) and not isinstance(weight, str | bytes | tuple):
            raise TypeError(
                f"`weight` is the name of a column or an attribute, not a {type(weight).__name__} of the "
                "weights themselves; store them in the graph under a name, or pass "
                "commdet.Edges(sources, targets, weights)"
            )
        if target is not None and destination is not None:
            raise TypeError("give only one of target and destination")
        return cls(
            None if directed is None else bool(directed),
            weight,
            source,
            destination if target is None else target,
            operator.index(threads or 0),
            stream,
            negative=bool(negative),
        )

    def timed(self, time: Any, window: Any) -> Self:
        """`window` is a number, a text such as "1d", or a time delta."""
        if time is None and window is not None:
            raise ValueError("`window` needs `time`")
        if not isinstance(time, Hashable):
            raise TypeError(f"`time` is the name of a column, not a {type(time).__name__}")
        if isinstance(window, np.timedelta64):
            window = f"{window / np.timedelta64(1, 's')}s"
        elif isinstance(window, timedelta):
            window = f"{window.total_seconds()}s"
        return self._replace(time=time, window="" if window is None else str(window))

    @property
    def weighted(self) -> bool:
        return self.weight is not None

    @property
    def names_weights(self) -> bool:
        return self.weight not in (None, USUAL_WEIGHT)

    @property
    def names_ends(self) -> bool:
        """Or the time, which also shows the input to be a table of edges."""
        return self.source is not None or self.target is not None or self.time is not None


def why_unfit(weight: Any) -> str:
    """The end of a message on a weight that is refused."""
    remedy = ", unless `negative` is given" * bool(isinstance(weight, Real) and -np.inf < float(weight) < 0)
    return f"weights must be finite numbers and not negative{remedy}"
