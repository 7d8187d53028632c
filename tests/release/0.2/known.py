"""Graphs whose answers are known, and readers of what the programs write."""

import csv
import json
import math
from itertools import combinations
from pathlib import Path
from xml.etree import ElementTree

from pytest import approx


def cliques(*groups):
    return [pair for group in groups for pair in combinations(sorted(group), 2)]


def tangle(vertices):
    """It has many partitions of about equal worth."""
    return [(v, u % vertices) for v in range(vertices) for u in (v + 1, 7 * v + 3)]


# Cliques of 4, 6 and 5 vertices in a ring.
LABELS = [2] * 4 + [0] * 6 + [1] * 5
GROUPS = [set(range(4, 10)), set(range(10, 15)), set(range(4))]
RING = [(3, 4), (9, 10), (14, 0), *cliques(*GROUPS)]
INSIDE, EXPECTED = 31 / 34, (14**2 + 32**2 + 22**2) / 68**2
MODULARITY = INSIDE - EXPECTED
# The cliques' quality under cpm at resolution 0.1, if every vertex has weight 2.
WEIGHED = 31 - 0.1 * (28 + 66 + 45)
# Earlier labels of the ring: 7 splits, 5 merges into 3, vertex 14 is new, and vertex 99 is gone.
PREVIOUS = dict(enumerate([7] * 10 + [3, 3, 3, 5])) | {99: 20}
# A second layer on the ring's vertices, and the modularity that the ring's cliques have in it.
THIRDS = [v % 3 for v in range(15)]
LAYER = cliques(*(range(start, 15, 3) for start in range(3)))
ACROSS = 6 / 30 - (4**2 + 6**2 + 5**2) / 15**2
# Three pairs of cliques. A pair splits only as a graph of its own.
FINE, COARSE = [v // 4 for v in range(24)], [v // 8 for v in range(24)]
PAIRS = cliques(*(range(v, v + 4) for v in range(0, 24, 4))) + [(v, v + 4) for v in range(24) if v % 8 < 4]
# Two cliques that share a vertex.
WINGS = [set(range(5)), set(range(4, 9))]
BOWTIE = cliques(*WINGS)
# People and what they bought, and Barber's modularity of the two baskets.
BASKETS = [{"ann", "bob", "jam", "tea"}, {"cy", "dee", "nails", "oil"}]
BOUGHT = [(who, what) for who in ("ann", "bob") for what in ("jam", "tea")]
BOUGHT += [("bob", "nails"), *((who, what) for who in ("cy", "dee") for what in ("nails", "oil"))]
BARBER = 32 / 81
# A path whose halves have modularity 0.3 with its weights, and 1/6 without.
PATH = [("a", "b", 4.0), ("b", "c", 2.0), ("c", "d", 4.0)]
HALVES = [0, 0, 1, 1]


def unordered(groups):
    return {frozenset(group) for group in groups}


def has(found, /, **expected):
    return {key: found[key] for key in expected} == approx(expected)


def write(name, rows):
    Path(name).write_text("".join(" ".join(map(str, row)) + "\n" for row in rows))


def _value(cell):
    try:
        return json.loads(cell)
    except ValueError:
        return cell


def table(name):
    """The rows of a TSV, CSV or JSON file. The names of vertices stay text."""
    path = Path(name)
    content = path.read_text(encoding="utf-8")
    if path.suffix == ".json":
        return json.loads(content)
    rows = csv.DictReader(content.splitlines(), delimiter="," if path.suffix == ".csv" else "\t")
    return [{key: cell if key == "vertex" else _value(cell) for key, cell in row.items()} for row in rows]


def column(name, key="community"):
    return [row[key] for row in table(name)]


def labels(name):
    """Each vertex's community, from any form of labels file."""
    if Path(name).suffix != ".graphml":
        return {row["vertex"]: row["community"] for row in table(name)}
    root = ElementTree.parse(name).getroot()
    key = root.find("{*}key[@attr.name='community']").get("id")
    nodes = root.findall(".//{*}node")
    return {node.get("id"): _value(node.find(f"{{*}}data[@key='{key}']").text) for node in nodes}


def groups(name):
    rows = table(name)
    return unordered({row["vertex"] for row in rows if row["community"] == one["community"]} for one in rows)


def is_page(name):
    content = Path(name).read_text(encoding="utf-8")
    return "<html" in content and "<svg" in content


def check_ranges(rows, lowest, highest):
    """The ranges of a profile rise, meet and cover the whole."""
    assert [row["lowest"] for row in rows] + [highest] == approx([lowest] + [row["highest"] for row in rows])
    for row in rows:
        assert row["lowest"] < row["highest"] and -1 <= row["stability"] <= 1 + 1e-9
        assert row["resolution"] == approx(math.sqrt(row["lowest"] * row["highest"]))
