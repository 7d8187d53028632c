"""The CPU build for macOS on ARM, which is only linked; and one with its compiler and library, which runs."""

import os
import struct
import sys

import pytest
from harness import CHECKOUT, common, sh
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

MACH_O_FOR_ARM64 = struct.pack("<II", 0xFEEDFACF, 0x0100000C)
# Zig's linker makes no bundles, and cannot read nanobind's file of the symbols that Python will supply.
WRAPPER = """#!/bin/bash
words=("${@/#-bundle/-shared}")
exec "%s" -m ziglang %s %s "${words[@]/#-Wl,@*/-Wl,-undefined,dynamic_lookup}"
"""


def zig_programs():
    """A folder with the programs that toolchains/macos.cmake names."""
    common("install_requirements", CHECKOUT / "scripts/requirements.txt")
    (folder := TOOLCHAINS / "zig").mkdir(parents=True, exist_ok=True)
    for name in "cc", "c++", "ar", "ranlib":
        flags = "-target aarch64-macos.13.3 -fno-sanitize=undefined" if name in ("cc", "c++") else ""
        (script := folder / f"zig-{name}").write_text(WRAPPER % (sys.executable, name, flags))
        script.chmod(0o755)
    return folder


def test_everything_links_for_macos(monkeypatch):
    monkeypatch.setenv("PATH", str(zig_programs()), prepend=os.pathsep)
    monkeypatch.setenv("ZIG_GLOBAL_CACHE_DIR", str(TOOLCHAINS / "zig/cache"))
    conda = conda_libraries("osx-arm64")
    folder = build_for(
        "macos",
        [portable_headers(), libraries_for_tests("macos"), conda],
        "-DCOMMDET_TESTS=ON",
        # Zig has the header of Apple's iconv but not the library, and conda-forge's has other names.
        "-DCMAKE_CXX_FLAGS=-Diconv=libiconv -Diconv_open=libiconv_open -Diconv_close=libiconv_close",
        *python_module(conda / f"include/python{PYTHON_VERSION}"),
        targets=["commdet-gpu", "commdet_c", "commdet_tests", "_core"],
    )
    for binary in (
        folder / "commdet-gpu",
        folder / "libcommdet_c.dylib",
        *folder.glob("python/commdet/_core*.so"),
    ):
        assert binary.read_bytes().startswith(MACH_O_FOR_ARM64), binary


@pytest.fixture(scope="module")
def libcxx():
    common("install_packages", "clang-19", "libc++-19-dev", "libc++abi-19-dev", "libfast-float-dev")
    return build_for(
        "libcxx",
        [libraries_for_tests("libcxx")],
        "-DCOMMDET_TESTS=ON",
        targets=["commdet-gpu", "commdet_tests", "linkage_driver"],
    )


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("search", SEARCHES)
def test_labels_with_libcxx_equal_those_of_this_host(libcxx, tmp_path, search, weighted):
    expect_equal_labels([libcxx / "commdet-gpu"], *faint_graph(tmp_path, search, weighted))


@pytest.mark.parametrize("shard", range(SHARDS))
def test_the_library_with_libcxx(libcxx, shard):
    expect_library_passes([libcxx / "tests/commdet_tests"], shard)


def test_the_command_line_with_libcxx(libcxx):
    programs = {
        "COMMDET_PROGRAM": str(libcxx / "commdet-gpu"),
        "COMMDET_LINKAGE_DRIVER": str(libcxx / "tests/linkage_driver"),
    }
    tests = ["-m", "pytest", "-q", "-p", "no:cacheprovider", CHECKOUT / "tests/cli"]
    assert " passed" in sh(sys.executable, "-B", *tests, **programs)
