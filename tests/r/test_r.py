"""The R package, linked to this build: its own tests, and its labels against the tool's and Python's."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

CHECKOUT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("COMMDET_BUILD", CHECKOUT / "build/release"))
sys.path.insert(0, str(BUILD / "python"))
commdet = pytest.importorskip("commdet")

# As Python's keywords.
SEARCHES = [
    {},
    {"resolution": 1.7, "effort": "best"},
    {"directed": True},
    {"weight": None},
    {"objective": "cpm", "resolution": 0.05},
    {"communities": 5},
    {"min_size": 25, "max_size": 60},
    {"consensus": 3},
    {"split_above": 8},
    {"negative": "asymmetric"},
    {"method": "shortest-path", "linkage": "single"},
    {"method": "spectral", "coarsen": 50, "polish": True},
    {"time": "day", "window": 2, "coupling": 0.5},
]


def run(*command, **variables):
    done = subprocess.run(
        list(map(str, command)), env=os.environ | variables, capture_output=True, text=True, timeout=900
    )
    assert done.returncode == 0, done.stdout[-5000:] + done.stderr[-5000:]
    return done.stdout


@pytest.fixture(scope="module")
def rscript(tmp_path_factory):
    """Runs R code with the package attached."""
    folder = tmp_path_factory.mktemp("r")
    shutil.copytree(CHECKOUT / "r", folder / "source", ignore=shutil.ignore_patterns("tools"))
    # The package's own C++ only passes values on, so optimising it would take longer than running it.
    (folder / "Makevars").write_text("CXX20FLAGS = -O0 -Wall -Werror\n")
    variables = {"COMMDET_BUILD": str(BUILD), "R_MAKEVARS_USER": str(folder / "Makevars"), "MAKEFLAGS": "-j2"}
    run("R", "CMD", "INSTALL", f"--library={folder}", "--no-byte-compile", folder / "source", **variables)

    def evaluate(code):
        (script := folder / "script.R").write_text("library(commdet)\n" + code)
        return run("Rscript", script, R_LIBS=str(folder), LC_ALL="C.UTF-8")

    return evaluate


def as_r(value):
    return {None: "NULL", True: "TRUE"}[value] if value is None or value is True else repr(value)


def flags_of(search):
    special = {"weight": ["--unweighted"]}
    return [
        word
        for name, value in search.items()
        for word in special.get(name, ["--" + name.replace("_", "-"), value][: 1 if value is True else 2])
    ]


def test_its_own_tests(rscript):
    rscript(
        f"testthat::test_dir('{CHECKOUT}/r/tests/testthat', package = 'commdet', load_package = 'installed',"
        "reporter = 'summary')"
    )


@pytest.mark.parametrize(
    "script", sorted(CHECKOUT.glob("tests/release/*/test-r.R")), ids=lambda script: script.parent.name
)
def test_what_a_release_offered(rscript, script):
    assert rscript(f"source('{script}')\ncat('passed')").endswith("passed")


def test_labels_equal_those_of_the_tool_and_of_python(rscript, tmp_path):
    random = np.random.default_rng(0)
    sources = np.repeat(np.arange(300), 6)
    near = sources // 20 * 20 + random.integers(20, size=len(sources))
    targets = np.where(random.random(len(sources)) < 0.4, near, random.integers(300, size=len(sources)))
    rows = zip(
        sources,
        targets,
        random.lognormal(size=len(sources)),
        random.integers(8, size=len(sources)),
        strict=True,
    )
    path = tmp_path / "faint.csv"
    path.write_text("from,to,weight,day\n" + "".join(f"v{u},v{v},{w:.3f},{day}\n" for u, v, w, day in rows))
    calls = ["".join(f", {name} = {as_r(value)}" for name, value in search.items()) for search in SEARCHES]
    printed = rscript(
        f"for (graph in list('{path}', read.csv('{path}'))) {{\n"
        + "".join(
            f"cat(as.data.frame(cluster(graph, seed = 7{call}))$community - 1, '\\n')\n" for call in calls
        )
        + "}"
    )
    for search, line in zip(SEARCHES * 2, printed.splitlines(), strict=True):
        table = run(BUILD / "commdet-gpu", "cluster", path, "--seed", 7, *flags_of(search), "--output", "-")
        assert line.split() == [row.split()[-1] for row in table.splitlines()[1:]], search
        labels = commdet.cluster(path, seed=7, **search).labels
        assert line.split() == list(map(str, labels[labels >= 0])), search


def test_it_continues_from_the_tools_files(rscript, tmp_path):
    karate, levels = CHECKOUT / "examples/karate.edges", tmp_path / "levels.tsv"
    run(BUILD / "commdet-gpu", "cluster", karate, "--split-above", 6, "--levels", levels)
    rscript(
        f"found <- cluster('{karate}', split_above = 6, previous = '{levels}', previous_graph = '{karate}')\n"
        f"stopifnot(unlist(found$levels) == unlist(read.delim('{levels}')[-1]) + 1)"
    )


def test_it_has_pythons_options_and_describes_them():
    manual = (CHECKOUT / "r/man/cluster.Rd").read_text()
    described = set(re.findall(r"\w+", " ".join(re.findall(r"(?m)^\\item\{(.*?)\}\{", manual))))
    only_for_device_arrays = {"stream", "out", "host_labels"}
    assert commdet._cluster.OPTIONS - described == only_for_device_arrays | {"destination"}


def test_its_version_is_the_librarys():
    assert f"\nVersion: {commdet.__version__}\n" in (CHECKOUT / "r/DESCRIPTION").read_text()


def test_the_examples_of_the_manual_run(rscript):
    blocks = re.findall(r"(?s)```r\n(.*?)```", (CHECKOUT / "docs/r.md").read_text())
    assert blocks
    rscript("".join(blocks))
