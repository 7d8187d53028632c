"""Published graphs, from the folder that COMMDET_DATA names."""

import csv
import os
from pathlib import Path

import pytest

DATA = Path(os.environ.get("COMMDET_DATA", "")).resolve()
GRAPHS = DATA / "graphs" if (DATA / "graphs").is_dir() else DATA
needs_data = pytest.mark.skipif(not os.environ.get("COMMDET_DATA"), reason="COMMDET_DATA is not set")


def catalogue(folder: Path = GRAPHS) -> dict[str, dict[str, str]]:
    with (folder / "graphs.tsv").open() as table:
        return {row["name"]: row for row in csv.DictReader(table, delimiter="\t")}
