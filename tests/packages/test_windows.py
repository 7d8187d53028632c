"""The CPU build for Windows, cross-compiled with MinGW-w64 and run by Wine."""

import json
import re
import shutil
import sys

import pytest
from harness import BUILD, CHECKOUT, KARATE, common, sh
from other_systems import (
    PYTHON_VERSION,
    SEARCHES,
    SHARDS,
    TOOLCHAINS,
    build_for,
    conda_libraries,
    expect_equal_labels,
    expect_library_passes,
    faint_graph,
    libraries_for_tests,
    portable_headers,
    python_module,
)

PYTHON = TOOLCHAINS / "win-64/python.exe"
WINE = {
    "WINEPREFIX": str(TOOLCHAINS / "wine"),
    "WINEDEBUG": "-all",
    # Wine takes its file names to be in the locale's encoding.
    "LC_ALL": "C.UTF-8",
    "WINEPATH": str(TOOLCHAINS / "win-64/Library/bin"),
}
AWKWARD = "données 群 🙂"


@pytest.fixture(scope="module")
def windows():
    common("install_packages", "g++-mingw-w64-x86-64-posix", "libz-mingw-w64-dev", "wine", "wine64")
    conda = conda_libraries("win-64")
    libraries = conda / "Library/lib"
    folder = build_for(
        "windows",
        [portable_headers(), libraries_for_tests("windows"), conda / "Library"],
        # conda-forge's zlib has another C runtime than this compiler, and so other file descriptors.
        "-DZLIB_LIBRARY=/usr/x86_64-w64-mingw32/lib/libz.a",
        f"-DEXPAT_LIBRARY={libraries}/libexpat.lib",
        f"-DIconv_LIBRARY={libraries}/iconv.lib",
        "-DCOMMDET_TESTS=ON",
        "-DCOMMDET_WERROR=ON",
        *python_module(conda / "include", conda / f"libs/python{PYTHON_VERSION.replace('.', '')}.lib"),
        targets=["commdet-gpu", "commdet_tests", "commdet_c", "linkage_driver", "_core"],
    )
    # With a server that stays, a program starts in a tenth of the time.
    (TOOLCHAINS / "wine").mkdir(exist_ok=True)
    sh("sh", "-c", "(wineserver --persistent; wineboot) >/dev/null 2>&1", **WINE)
    yield folder
    sh("wineserver", "--kill", **WINE)


@pytest.fixture(scope="module")
def python(windows):
    """Windows' Python, with the package and what that needs."""
    packages = PYTHON.parent / "Lib/site-packages"
    if not (packages / "pytest").is_dir():
        # NumPy 2 calls functions that Wine 8 lacks.
        wanted = [
            "narwhals",
            "numpy<2",
            "pyarrow<18",
            "pytest",
            "colorama",
            "scipy<1.16",
            "pandas<3",
            "networkx",
        ]
        platform = ["--platform=win_amd64", f"--python-version={PYTHON_VERSION}", "--only-binary=:all:"]
        sh(sys.executable, "-m", "pip", "install", "--quiet", "--target", packages, *platform, *wanted)
    shutil.copytree(CHECKOUT / "python/commdet", packages / "commdet", dirs_exist_ok=True)
    shutil.copy(next((windows / "python/commdet").glob("_core*")), packages / "commdet/_core.pyd")
    shutil.copy(PYTHON.parent / "Library/bin/iconv.dll", packages / "commdet")
    return ["wine", PYTHON]


def tool_in(windows):
    return ["wine", windows / "commdet-gpu.exe"]


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("search", SEARCHES)
def test_labels_equal_those_of_this_host(windows, tmp_path, search, weighted):
    expect_equal_labels(tool_in(windows), *faint_graph(tmp_path, search, weighted), **WINE)


@pytest.mark.parametrize("shard", range(SHARDS))
def test_the_library(windows, shard):
    expect_library_passes(["wine", windows / "tests/commdet_tests.exe"], shard, **WINE)


def test_the_command_line(windows, python, tmp_path):
    programs = {"COMMDET_PROGRAM": "commdet-gpu.exe", "COMMDET_LINKAGE_DRIVER": "tests/linkage_driver.exe"}
    for variable, program in programs.items():
        (script := tmp_path / variable).write_text(f'#!/bin/sh\nexec wine "{windows / program}" "$@"\n')
        script.chmod(0o755)
    variables = {variable: str(tmp_path / variable) for variable in programs}
    tests = ["-m", "pytest", "-q", "-p", "no:cacheprovider", "-m", "not linux", CHECKOUT / "tests/cli"]
    assert " passed" in sh(sys.executable, "-B", *tests, **variables, **WINE, COMMDET_TEST_PYTHON=str(PYTHON))


def test_paths_beyond_any_code_page_and_crlf(windows, tmp_path):
    (folder := tmp_path / AWKWARD).mkdir()
    rows = re.sub(r"(?m)^(\d+)\s+(\d+)$", r"é\1 é\2", KARATE.read_text())
    (folder / f"{AWKWARD}.edges").write_text(rows, newline="\r\n")
    (labels := folder / f"{AWKWARD}.tsv").write_text("to be replaced")
    graph, output = (f"{AWKWARD}\\{AWKWARD}.{kind}" for kind in ("edges", "tsv"))
    sh(*tool_in(windows), "cluster", graph, "--output", output, "--report", "NUL", cwd=tmp_path, **WINE)
    here = sh(BUILD / "release/commdet-gpu", "cluster", "-", "--output", "-", stdin=rows)
    assert labels.read_bytes() == here.encode()
    assert len(list(folder.iterdir())) == 2
    scores = json.loads(sh(*tool_in(windows), "score", graph, output, "--json", cwd=tmp_path, **WINE))
    assert scores["communities"] == 4


def test_the_c_library_exports_only_its_interface(windows, tmp_path):
    table = sh("x86_64-w64-mingw32-objdump", "-p", windows / "libcommdet_c.dll")
    exported = re.findall(r"(?m)^\t\[ *\d+\] (\w+)$", table)
    assert "commdet_cluster" in exported
    assert all(name.startswith("commdet_") for name in exported)
    example = [CHECKOUT / "examples/two_triangles.c", f"-I{CHECKOUT}/include", windows / "libcommdet_c.dll.a"]
    sh("x86_64-w64-mingw32-gcc-posix", *example, "-o", tmp_path / "example.exe")
    assert "0 0 0 1 1 1" in sh("wine", tmp_path / "example.exe", cwd=windows, **WINE)


def test_the_python_package(python):
    sh(*python, "-B", CHECKOUT / "tests/packages/smoke.py", **WINE)
