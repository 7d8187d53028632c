"""The CPU backend on aarch64, cross-compiled and run by qemu."""

import random

import pytest
from harness import BUILD, CHECKOUT, KARATE, cmake_build, common, sh

QEMU = ["qemu-aarch64", "-L", "/usr/aarch64-linux-gnu"]
PACKAGES = ["libexpat1-dev", "libfmt-dev", "libgtest-dev", "libhwy-dev", "librapidcheck-dev", "zlib1g-dev"]
METHODS = ["leiden", "shortest-path", "adclust", "local-merge", "greedy", "spectral"]
SHARDS = 8
# It measures what a second of work takes, and an emulator gets too little done in one.
NEEDS_SPEED = "HostEstimate.IsAtMostThreeTimesWhatADemandingGraphTakes"


def unpack_libraries(folder):
    """Debian's arm64 packages, fetched with lists of their own so that the system's stay as they are."""
    if (folder / "usr").is_dir():
        return
    (folder / "lists/partial").mkdir(parents=True, exist_ok=True)
    apt = [
        "apt-get",
        "-qq",
        "-oAPT::Architecture=arm64",
        "-oAPT::Architectures=arm64",
        "-oDir::Cache=" + str(folder),
    ]
    apt += [f"-oDir::State::Lists={folder}/lists", "-oDir::State::Status=/dev/null"]
    sh("sh", "-c", '"$@" update || true', "sh", *apt)  # some other source may have no arm64
    fmt = sh("dpkg-query", "-W", "-f", "${Depends}", "libfmt-dev").split()[0]
    sh(*apt, "download", *PACKAGES, fmt, cwd=folder)
    for package in folder.glob("*.deb"):
        sh("dpkg-deb", "--extract", package, folder)


@pytest.fixture(scope="module")
def arm():
    common("install_packages", "g++-aarch64-linux-gnu", "qemu-user")
    libraries = BUILD / "toolchains/arm64"
    unpack_libraries(libraries)
    cmake_build(
        CHECKOUT,
        BUILD / "aarch64",
        f"--toolchain={CHECKOUT}/tests/packages/aarch64.cmake",
        f"-DCMAKE_PREFIX_PATH={libraries}/usr",
        "-DCMAKE_CXX_FLAGS_RELEASE=-O2 -DNDEBUG",
        "-DCOMMDET_CUDA=OFF",
        "-DCOMMDET_TESTS=ON",
        targets=["commdet-gpu", "commdet_tests"],
    )
    return BUILD / "aarch64"


@pytest.fixture(scope="module", params=["unweighted", "weighted"])
def graph(request, tmp_path_factory):
    """Groups so faint that another rounding or order would show in the labels."""
    rng = random.Random(1)
    vertices, size = 1500, 50
    lines = []
    for u in range(vertices):
        for _ in range(6):
            v = u - u % size + rng.randrange(size) if rng.random() < 0.35 else rng.randrange(vertices)
            lines.append(f"{u} {v} {rng.lognormvariate(0, 1) if request.param == 'weighted' else ''}\n")
    file = tmp_path_factory.mktemp("graph") / "faint.edges"
    file.write_text("".join(lines))
    return file


def expect_equal_labels(arm, *arguments):
    command = ["cluster", *arguments, "--backend", "cpu", "--output", "-"]
    assert sh(*QEMU, arm / "commdet-gpu", *command) == sh(BUILD / "release/commdet-gpu", *command)


@pytest.mark.parametrize("method", METHODS)
def test_labels_equal_those_of_this_host(arm, graph, method):
    expect_equal_labels(arm, graph, "--method", method, "--seed", 3)


@pytest.mark.parametrize("flags", ["--effort fast", "--effort best", "--directed", "--resolution 1.7"])
def test_labels_equal_under_options(arm, graph, flags):
    expect_equal_labels(arm, graph, *flags.split())


def test_the_vector_code_is_neon(arm):
    assert "neon" in sh(*QEMU, arm / "commdet-gpu", "devices")


def test_proved_splits_are_equal(arm):
    expect_equal_labels(arm, KARATE, "--method", "divisive")


@pytest.mark.parametrize("shard", range(SHARDS))
def test_the_library(arm, shard):
    variables = {
        "GTEST_TOTAL_SHARDS": str(SHARDS),
        "GTEST_SHARD_INDEX": str(shard),
        "COMMDET_TEST_SHORT": "1",
    }
    flags = ["--gtest_brief=1", f"--gtest_filter=-{NEEDS_SPEED}"]
    assert "[  PASSED  ]" in sh(*QEMU, arm / "tests/commdet_tests", *flags, **variables)
