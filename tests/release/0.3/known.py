"""Graphs whose answers are known, and readers of what the tool writes."""

import csv
import json
import math
from itertools import combinations
from pathlib import Path

from pytest import approx


def cliques(*groups):
    return [pair for group in groups for pair in combinations(group, 2)]


# Cliques of 4, 6 and 5 vertices, apart and in a ring, and the rows of the smallest and of its vertex 0.
LABELS = [2] * 4 + [0] * 6 + [1] * 5
CLIQUES = cliques(range(4), range(4, 10), range(10, 15))
RING = [(3, 4), (9, 10), (14, 0), *CLIQUES]
MODULARITY = 31 / 34 - (14**2 + 32**2 + 22**2) / 68**2
COMMUNITY = {"community": 2, "size": 4, "volume": 14, "inside_weight": 6, "cut_weight": 2, "nearest": 0}
COMMUNITY |= {"conductance": 1 / 7, "modularity": 6 / 34 - (14 / 68) ** 2}
VERTEX = {"vertex": 0, "community": 2, "inside_share": 3 / 4, "participation": 3 / 8, "within_z": 0}
BETWEEN = [(0, 0, 15), (0, 1, 1), (0, 2, 1), (1, 1, 10), (1, 2, 1), (2, 2, 6)]
# The variation of information between the cliques and a single community.
ENTROPY = -sum(size / 15 * math.log(size / 15) for size in (4, 5, 6))
# Two triangles that repel each other, and their modularity.
SIGNED = [*((u, v, 1) for u, v in cliques(range(3), range(3, 6))), (2, 3, -2)]
BY_SIGNS = {"symmetric": 1 / 2, "asymmetric": 5 / 8}
# Two slices, in which vertex 3 changes sides and vertex 7 arrives.
BEFORE, AFTER = cliques(range(4), range(4, 7)), cliques(range(3), range(3, 8))
SLICED = [[1, 1, 1, 1, 0, 0, 0, -1], [1, 1, 1, 0, 0, 0, 0, 0]]
TIMED = [(u, v, time) for time, edges in ((3, BEFORE), (12, AFTER)) for u, v in edges]


def has(found, /, **expected):
    return all(found[key] == approx(value) for key, value in expected.items())


def write(name, rows):
    Path(name).write_text("".join(" ".join(map(str, row)) + "\n" for row in rows))


def _value(cell):
    try:
        return json.loads(cell)
    except ValueError:
        return cell


def table(name):
    """The rows of a TSV or JSON file."""
    content = Path(name).read_text(encoding="utf-8")
    if Path(name).suffix == ".json":
        return json.loads(content)
    rows = csv.DictReader(content.splitlines(), delimiter="\t")
    return [{key: _value(cell) for key, cell in row.items()} for row in rows]


def columns(name, *keys):
    return [tuple(row[key] for key in keys) for row in table(name)]


def column(name, key="community"):
    return [row[key] for row in table(name)]
