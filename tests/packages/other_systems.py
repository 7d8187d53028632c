"""What the builds for other systems share: their libraries, and the comparison with this host's labels."""

import os
import random
import shutil
import sys
from pathlib import Path

from harness import BUILD, CHECKOUT, cmake_build, common, sh

TOOLCHAINS = BUILD / "toolchains"
# CMake wants the headers of the version that it runs.
PYTHON_VERSION = "{}.{}".format(*sys.version_info)
SHARDS = 4
SEARCHES = [
    *(
        f"--method {method} --seed 3"
        for method in ("leiden", "shortest-path", "adclust", "local-merge", "greedy", "spectral")
    ),
    *(f"--method {method} --coarsen 100" for method in ("shortest-path", "greedy")),
    "--effort fast",
    "--effort best",
    "--directed",
    "--resolution 1.7",
    "--objective cpm --resolution 0.02",
    "--communities 7",
    "--communities 30 --max-size 52",
    "--min-size 70",
    "--split-above 10",
    "--consensus 4",
    "--overlap",
    "--negative asymmetric",
    "--time 4 --window 2",
    "--layer GRAPH --layer-weights 1,0.3",
]


def toolchain(name):
    return f"--toolchain={CHECKOUT}/tests/packages/toolchains/{name}.cmake"


def faint_graph(folder, search, weighted):
    """The words of a command that clusters groups so faint that another rounding or order would show."""
    rng = random.Random(1)
    vertices, size = 1500, 50
    lines = []
    for u in range(vertices):
        for _ in range(6):
            v = u - u % size + rng.randrange(size) if rng.random() < 0.35 else rng.randrange(vertices)
            weight = (rng.lognormvariate(0, 1) if weighted else 1) - 1.1 * (
                "--negative" in search
            ) * rng.randrange(2)
            lines.append(f"{u} {v} {weight} {rng.randrange(12)}\n")
    (file := folder / "faint.edges").write_text("".join(lines))
    reading = ["--weight-column", 3] if weighted or "--negative" in search else ["--unweighted"]
    return [file, *reading, *(file if word == "GRAPH" else word for word in search.split())]


def expect_equal_labels(tool, *arguments, **variables):
    command = ["cluster", *arguments, "--backend", "cpu", "--output", "-"]
    assert sh(*tool, *command, **variables).split() == sh(BUILD / "release/commdet-gpu", *command).split()


def expect_library_passes(tests, shard, *left_out, **variables):
    variables |= {
        "GTEST_TOTAL_SHARDS": str(SHARDS),
        "GTEST_SHARD_INDEX": str(shard),
        "COMMDET_TEST_SHORT": "1",
    }
    assert "[  PASSED  ]" in sh(
        *tests, "--gtest_brief=1", "--gtest_filter=-" + ":".join(left_out), **variables
    )


def conda_libraries(platform):
    """Expat, iconv, zlib, fmt and Python, as conda-forge builds them for another system."""
    folder = TOOLCHAINS / platform
    system = {"CONDA_SUBDIR": platform, "CONDA_OVERRIDE_OSX": "14", "CONDA_OVERRIDE_WIN": "10"}
    common(
        "install_conda_packages",
        folder,
        "expat",
        "libiconv",
        "zlib",
        "fmt",
        f"python={PYTHON_VERSION}",
        **system,
    )
    return folder


def portable_headers():
    """This host's libraries that are only headers, apart from those of its C library."""
    common("install_packages", "libfast-float-dev")
    folder = TOOLCHAINS / "headers"
    for part in (
        *(f"include/{name}" for name in ("CLI", "fast_float", "hwy", "nlohmann")),
        *(f"share/cmake/{name}" for name in ("CLI11", "nlohmann_json")),
    ):
        shutil.copytree(Path("/usr", part), folder / part, dirs_exist_ok=True)
    return folder


def rapidcheck_source():
    """Debian's source package, fetched with lists of its own so that the system's stay as they are."""
    folder = TOOLCHAINS / "sources"
    if not list(folder.glob("rapidcheck-*")):
        common("install_packages", "dpkg-dev")
        (folder / "lists/partial").mkdir(parents=True, exist_ok=True)
        origin = sh(
            "apt-get", "indextargets", "--format", "$(REPO_URI) $(RELEASE)", "Origin: Debian", "Label: Debian"
        )
        (folder / "sources.list").write_text(f"deb-src {origin.splitlines()[0]} main\n")
        apt = ["apt-get", "-qq", f"-oDir::Cache={folder}", f"-oDir::State::Lists={folder}/lists"]
        apt += [f"-oDir::Etc::SourceList={folder}/sources.list", "-oDir::Etc::SourceParts=/dev/null"]
        sh(*apt, "update")
        sh(*apt, "source", "rapidcheck", cwd=folder)
    return next(folder.glob("rapidcheck-*"))


def libraries_for_tests(name):
    """GoogleTest and RapidCheck, built with a toolchain."""
    folder = TOOLCHAINS / f"testing-{name}"
    options = [
        toolchain(name),
        f"-DCMAKE_INSTALL_PREFIX={folder}",
        "-DBUILD_GMOCK=OFF",
        "-DCMAKE_BUILD_TYPE=None",
    ]
    for source in Path("/usr/src/googletest"), rapidcheck_source():
        cmake_build(source, folder / "builds" / source.name, *options, targets=["install"])
    return folder


def build_for(name, prefixes, *options, targets):
    cmake_build(
        CHECKOUT,
        BUILD / name,
        toolchain(name),
        "-DCMAKE_PREFIX_PATH=" + ";".join(map(os.fspath, prefixes)),
        "-DCMAKE_CXX_FLAGS_RELEASE=-O2 -DNDEBUG",
        "-DCOMMDET_CUDA=OFF",
        *options,
        targets=targets,
    )
    return BUILD / name


def python_module(headers, library=""):
    """The options that build the extension module for another system's Python."""
    return [
        "-DCOMMDET_PYTHON=ON",
        f"-DPython_EXECUTABLE={sys.executable}",
        f"-DPython_INCLUDE_DIR={headers}",
        f"-DPython_LIBRARY={library}",
    ]
