"""Other projects build against the library. Tests with "installed" in their names use the builds at hand."""

import re
import shutil

import pytest
from harness import (
    BUILD,
    CHECKOUT,
    HAS_NVCC,
    QUICK_BUILD,
    WITH_AND_WITHOUT_CUDA,
    cluster_karate,
    cmake_build,
    common,
    expect_no_search_of_the_current_directory,
    expect_no_toolkit_needed,
    needed_by,
    sh,
)


def consume(folder, *options):
    """Returns the consumer's program."""
    source = shutil.copytree(CHECKOUT / "tests/packages/consumer", folder / "consumer")
    for example in "two_triangles.cpp", "cluster_file.cpp":
        shutil.copy(CHECKOUT / "examples" / example, source)
    cmake_build(source, source / "build", *options)
    assert sh(source / "build/app").startswith("0 0 0 1 1 1 modularity 0.357")
    return source / "build/app"


def expect_only_the_public_api(library):
    headers = "".join(file.read_text() for file in (CHECKOUT / "include/commdet").iterdir())
    public = re.findall(r"(?:class|struct) COMMDET_API (\w+)", headers)
    public += re.findall(r"COMMDET_API [^(;{]*?(\w+)\(", headers)
    symbols = [line.split(maxsplit=2)[2] for line in sh("nm", "-DC", "--defined-only", library).splitlines()]
    names = [re.match(r"(?:[a-z ]+ for )?commdet::(\w+)", symbol) for symbol in symbols]
    assert all(names), symbols
    assert {"cluster", "Context", "Error", "Graph"} <= {name[1] for name in names} <= set(public)


def install(build, folder):
    sh("cmake", "--install", build, "--prefix", folder / "first")
    return (folder / "first").rename(folder / "moved")


def install_and_consume(build, folder):
    prefix = install(build, folder)
    app = consume(folder, f"-DCMAKE_PREFIX_PATH={prefix}")
    shared = list(prefix.glob("lib*/libcommdet.so"))
    assert any(name.startswith("libcommdet") for name in needed_by(app)) == (build / "libcommdet.so").exists()
    karate = CHECKOUT / "examples/karate.edges"
    assert sh(app.with_name("cluster_file"), karate, "-").startswith("vertex\tcommunity\n1\t1\n")
    for library in shared:
        expect_only_the_public_api(library)
    for binary in [app, *shared, *prefix.glob("bin/*")]:
        expect_no_toolkit_needed(binary)
    return prefix


def expect_a_c_interface(prefix, folder):
    """For a strict C compiler through pkg-config, and for a CMake project that knows no C++."""
    common("install_packages", "pkgconf")
    library = next(prefix.glob("lib*/libcommdet_c.so.1"))
    declared = re.findall(r"(commdet_\w+)\(", (prefix / "include/commdet/commdet.h").read_text())
    assert sorted(sh("nm", "-Dj", "--defined-only", library).split()) == sorted(declared)
    expect_no_toolkit_needed(library)

    example = CHECKOUT / "examples/two_triangles.c"
    flags = sh("pkg-config", "--cflags", "--libs", "commdet", PKG_CONFIG_PATH=library.parent / "pkgconfig")
    sh(
        "cc",
        "-std=c99",
        "-Wall",
        "-Wextra",
        "-pedantic",
        "-Werror",
        example,
        *flags.split(),
        "-o",
        folder / "c_app",
    )
    assert sh(folder / "c_app", LD_LIBRARY_PATH=library.parent) == "0 0 0 1 1 1 modularity 0.357\n"

    (folder / "CMakeLists.txt").write_text(
        "cmake_minimum_required(VERSION 3.22)\nproject(app C)\n"
        "find_package(commdet 0.3 REQUIRED COMPONENTS c)\n"
        f"add_executable(app {example})\ntarget_link_libraries(app PRIVATE commdet::c)\n"
    )
    cmake_build(folder, folder / "c_build", f"-DCMAKE_PREFIX_PATH={prefix}")
    assert sh(folder / "c_build/app").startswith("0 0 0 1 1 1")


@pytest.mark.parametrize("preset", ["release", "abi"])
def test_installed(preset, tmp_path):
    build = BUILD / preset
    if not (build / "commdet-gpu").exists():
        pytest.skip(f"the preset {preset} is not built")
    prefix = install_and_consume(build, tmp_path)
    expect_a_c_interface(prefix, tmp_path)
    tool = prefix / "bin/commdet-gpu"
    assert cluster_karate(tool) == (0.4198, "cpu")
    assert sh(tool, "devices") == sh(build / "commdet-gpu", "devices")
    for binary in [build / "commdet-gpu", *build.glob("*.so"), *build.glob("python/commdet/*.so")]:
        expect_no_search_of_the_current_directory(binary)


@pytest.mark.skipif(not HAS_NVCC, reason="no nvcc was found")
def test_installed_library_takes_the_runtime_that_a_consumer_asks_for(tmp_path):
    prefix = install(BUILD / "release", tmp_path)
    app = consume(tmp_path, f"-DCMAKE_PREFIX_PATH={prefix}", "-DCMAKE_CUDA_RUNTIME_LIBRARY=Shared")
    assert any(name.startswith("libcudart") for name in needed_by(app))


def test_installed_mpi_target_serves_a_consumer_and_nothing_else_links_mpi(tmp_path):
    prefix = install(BUILD / "release", tmp_path)
    shutil.copy(CHECKOUT / "examples/mpi_cliques.cpp", tmp_path)
    (tmp_path / "CMakeLists.txt").write_text(
        "cmake_minimum_required(VERSION 3.22)\nproject(app CXX)\n"
        "find_package(commdet REQUIRED COMPONENTS mpi)\n"
        "add_executable(app mpi_cliques.cpp)\ntarget_link_libraries(app PRIVATE commdet::mpi)\n"
    )
    cmake_build(tmp_path, tmp_path / "build", f"-DCMAKE_PREFIX_PATH={prefix}")
    mpirun = ["mpirun", "--allow-run-as-root", "--oversubscribe", "-n", 3]
    assert sh(*mpirun, tmp_path / "build/app").startswith("3 communities")
    assert cluster_karate(*mpirun, prefix / "bin/commdet-mpi") == (0.4198, "cpu")
    for binary in [prefix / "bin/commdet-gpu", *BUILD.glob("release/python/commdet/*.so")]:
        assert not [name for name in needed_by(binary) if "mpi" in name]


@pytest.mark.skipif(not HAS_NVCC, reason="no nvcc was found")
def test_the_tool_starts_on_a_host_with_no_toolkit(host):
    sh("chroot", host, "apt-get", "install", "-y", "-qq", "libexpat1")
    sh("cmake", "--install", BUILD / "release", "--component", "tool", "--prefix", host / "usr/local")
    assert cluster_karate("chroot", host, "/usr/local/bin/commdet-gpu") == (0.4198, "cpu")


@pytest.mark.parametrize("cuda", WITH_AND_WITHOUT_CUDA)
def test_the_other_kind_of_library(cuda, repository, tmp_path):
    """Static without CUDA and shared with it, where CI has the reverse."""
    options = [f"-DCOMMDET_CUDA={cuda}", f"-DBUILD_SHARED_LIBS={cuda}", "-DCOMMDET_TOOL=OFF"]
    cmake_build(repository, tmp_path / "build", *options, *QUICK_BUILD)
    install_and_consume(tmp_path / "build", tmp_path)


def test_a_build_with_no_optional_library(repository, tmp_path):
    absent = [f"-DCMAKE_DISABLE_FIND_PACKAGE_{name}=ON" for name in ("EXPAT", "ZLIB", "fmt")]
    options = ["-DCOMMDET_CUDA=OFF", "-DCOMMDET_TOOL=AUTO", "-DCOMMDET_HIGHWAY=OFF", "-DCOMMDET_WERROR=ON"]
    cmake_build(repository, tmp_path / "build", *absent, *options, *QUICK_BUILD)
    prefix = install(tmp_path / "build", tmp_path)
    assert not (prefix / "include/commdet/io.hpp").exists()
    expect_a_c_interface(prefix, tmp_path)


@pytest.mark.parametrize("cuda", WITH_AND_WITHOUT_CUDA)
def test_fetched(cuda, repository, tmp_path):
    app = consume(tmp_path, f"-DSOURCE_URL={repository.as_uri()}", f"-DCOMMDET_CUDA={cuda}")
    expect_no_toolkit_needed(app)
    assert ("cudaLaunchKernel" in sh("nm", app)) == (cuda == "ON")
