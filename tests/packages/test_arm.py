"""The CPU backend on aarch64, cross-compiled and run by qemu."""

import pytest
from harness import KARATE, common, sh
from other_systems import (
    SEARCHES,
    SHARDS,
    TOOLCHAINS,
    build_for,
    expect_equal_labels,
    expect_library_passes,
    faint_graph,
)

QEMU = ["qemu-aarch64", "-L", "/usr/aarch64-linux-gnu"]
PACKAGES = ["libexpat1-dev", "libfmt-dev", "libgtest-dev", "libhwy-dev", "librapidcheck-dev", "zlib1g-dev"]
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
    unpack_libraries(libraries := TOOLCHAINS / "arm64")
    return build_for(
        "aarch64", [libraries / "usr"], "-DCOMMDET_TESTS=ON", targets=["commdet-gpu", "commdet_tests"]
    )


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("search", SEARCHES)
def test_labels_equal_those_of_this_host(arm, tmp_path, search, weighted):
    expect_equal_labels([*QEMU, arm / "commdet-gpu"], *faint_graph(tmp_path, search, weighted))


def test_the_vector_code_is_neon(arm):
    assert "neon" in sh(*QEMU, arm / "commdet-gpu", "devices")


def test_proved_splits_are_equal(arm):
    expect_equal_labels([*QEMU, arm / "commdet-gpu"], KARATE, "--method", "divisive")


@pytest.mark.parametrize("shard", range(SHARDS))
def test_the_library(arm, shard):
    expect_library_passes([*QEMU, arm / "tests/commdet_tests"], shard, NEEDS_SPEED)
