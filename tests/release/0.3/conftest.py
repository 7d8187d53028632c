"""Makes the package in the build folder importable, and runs the tool among some input files."""

import json
import os
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from known import AFTER, BEFORE, CLIQUES, LABELS, RING, SIGNED, write

BUILD = Path(__file__).resolve().parents[3] / "build/release"
PROGRAM = Path(os.environ.get("COMMDET_PROGRAM", BUILD / "commdet-gpu")).resolve()
sys.path.insert(0, str(Path(os.environ.get("COMMDET_MODULE", BUILD / "python")).resolve()))


@pytest.fixture(autouse=True)
def _among_the_inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COMMDET_PYTHON", sys.executable)
    graphs = {"ring": RING, "cliques": CLIQUES, "signed": SIGNED, "before": BEFORE, "after": AFTER}
    for name, rows in (graphs | {"truth": enumerate(LABELS)}).items():
        write(name, rows)


@pytest.fixture
def tool():
    def run(arguments, status=0):
        """Returns the summary in JSON, or else the error."""
        command = [PROGRAM, *shlex.split(arguments), "--json"]
        done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120)
        assert done.returncode == status, done.stderr
        return done.stderr if status else json.loads(done.stdout)

    return run
