"""Makes the package in the build folder importable as if it were installed, and runs the programs."""

import atexit
import os
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

import pytest

BUILD = Path(__file__).resolve().parents[3] / "build/release"
MODULE = Path(os.environ.get("COMMDET_MODULE", BUILD / "python")).resolve()
PROGRAM = Path(os.environ.get("COMMDET_PROGRAM", BUILD / "commdet-gpu")).resolve()


def _entry_points():
    """A folder from which NetworkX learns of the backend, by the project that the build folder lies in."""
    projects = (place / "pyproject.toml" for place in (*MODULE.parents, *BUILD.parents))
    groups = tomllib.loads(next(filter(Path.exists, projects)).read_text())["project"]["entry-points"]
    folder = Path(tempfile.mkdtemp()) / "commdet-0.dist-info"
    atexit.register(shutil.rmtree, folder.parent)
    folder.mkdir()
    (folder / "METADATA").write_text("Metadata-Version: 2.1\nName: commdet\nVersion: 0\n")
    with (folder / "entry_points.txt").open("w") as file:
        for group, points in groups.items():
            print(f"[{group}]", *map(" = ".join, points.items()), sep="\n", file=file)
    return folder.parent


folders = [MODULE] if any(MODULE.glob("commdet-*.dist-info")) else [_entry_points(), MODULE]
sys.path[:0] = map(str, folders)
os.environ["PYTHONPATH"] = os.pathsep.join(map(str, folders))
os.environ["PYTHONDONTWRITEBYTECODE"] = "1"


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def _runner(*start):
    def run(*arguments, status=0):
        """Returns standard output. A string holds any number of arguments, between spaces."""
        words = [word for each in arguments for word in (each.split() if isinstance(each, str) else [each])]
        done = subprocess.run([*start, *map(str, words)], capture_output=True, encoding="utf-8", timeout=120)
        assert done.returncode == status, done.stderr
        assert status == 0 or done.stderr
        return done.stdout

    return run


@pytest.fixture
def tool():
    return _runner(PROGRAM)


@pytest.fixture
def mpirun():
    """Runs a command on two ranks."""
    if shutil.which("mpirun") is None:
        pytest.skip("there is no mpirun")
    return _runner("mpirun", "--allow-run-as-root", "--oversubscribe", "-n", "2")


@pytest.fixture
def mpi_program():
    program = PROGRAM.with_name("commdet-mpi")
    if not program.exists():
        pytest.skip("commdet-mpi has not been built")
    return program
