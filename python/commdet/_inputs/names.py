"""Finds vertices by their names."""

from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from commdet._graph import Names, as_list


def _integers(names: Names) -> NDArray[Any] | None:
    if isinstance(names, range):
        return np.arange(names.start, names.stop, names.step)
    return names if isinstance(names, np.ndarray) and names.dtype.kind == "i" else None


def positions(names: Names, vertices: Names) -> NDArray[np.intp]:
    """Where each name is among the vertices, or -1."""
    wanted, known = _integers(names), _integers(vertices)
    if wanted is None or known is None or not len(known):
        first, second = as_list(names), as_list(vertices)
        if first == second:
            return np.arange(len(first))
        number = dict(zip(second, count()))
        return np.fromiter((number.get(name, -1) for name in first), np.intp, len(first))
    if np.array_equal(wanted, known):
        return np.arange(len(known))
    order = np.argsort(known, kind="stable")
    nearest = order[np.searchsorted(known[order], wanted).clip(max=len(known) - 1)]
    return np.where(known[nearest] == wanted, nearest, -1)


def as_values(texts: list[str]) -> list[Any]:
    """Texts from a file, as integers if all are written as such."""
    whole = all(text.removeprefix("-").isdecimal() and str(int(text)) == text for text in texts)
    return list(map(int, texts) if whole else texts)


def like(vertices: Names, texts: list[str]) -> list[Any]:
    """Further names from a file, which are text if the graph's are."""
    return texts if len(vertices) and isinstance(vertices[0], str) else as_values(texts)
