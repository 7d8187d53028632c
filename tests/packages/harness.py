"""What the tests of the packages share."""

import json
import os
import re
import subprocess
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).resolve().parents[2]
BUILD = CHECKOUT / "build"
KARATE = CHECKOUT / "examples/karate.edges"
SIMULATOR = CHECKOUT / "tests/gpusim/gpusim"
HAS_NVCC = (BUILD / "release/cuda").is_dir()
WITH_AND_WITHOUT_CUDA = [
    "OFF",
    pytest.param("ON", marks=pytest.mark.skipif(not HAS_NVCC, reason="no nvcc was found")),
]
# For tests of how things are linked and packed, which optimising or more GPUs would only make slower.
QUICK_BUILD = ["-DCMAKE_CXX_FLAGS_RELEASE=-O0", "-DCMAKE_CUDA_ARCHITECTURES=80-virtual"]


def sh(*command, cwd=None, stdin="", **variables):
    done = subprocess.run(
        list(map(str, command)),
        cwd=cwd,
        env={**os.environ, **variables},
        input=stdin,
        capture_output=True,
        errors="replace",
    )
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
    return done.stdout


def common(*command, **variables):
    """Calls a function of scripts/common.sh."""
    return sh("bash", "-ec", 'source "$0"; "$@"', CHECKOUT / "scripts/common.sh", *command, **variables)


def cmake_build(source, folder, *options, targets=("all",)):
    sh("cmake", "-G", "Ninja", "-S", source, "-B", folder, *options)
    sh("cmake", "--build", folder, "--parallel", os.cpu_count(), "--target", *targets)


def cluster_karate(*tool, flags=()):
    """The modularity that a command finds, and the backend that it takes."""
    summary = json.loads(sh(*tool, "cluster", "-", "--json", *flags, stdin=KARATE.read_text()))
    return round(summary["modularity"], 4), summary["backend"]


def needed_by(binary):
    return re.findall(r"\(NEEDED\).*\[(.*)\]", sh("readelf", "-d", binary))


def search_path_of(binary):
    paths = re.findall(r"\(R(?:UN)?PATH\).*\[(.*)\]", sh("readelf", "-d", binary))
    return [entry for path in paths for entry in path.split(":")]


def expect_no_search_of_the_current_directory(binary):
    assert all(entry.startswith(("/", "$ORIGIN")) for entry in search_path_of(binary)), binary


def expect_no_toolkit_needed(binary):
    assert not [name for name in needed_by(binary) if name.startswith(("libcu", "libnv", "libgomp"))], binary
    expect_no_search_of_the_current_directory(binary)
