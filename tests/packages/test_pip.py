"""Each way to install the Python package works in a fresh environment, outside the checkout."""

import json
import shutil
import subprocess
import sys
import zipfile

import pytest
from harness import (
    BUILD,
    CHECKOUT,
    HAS_NVCC,
    KARATE,
    QUICK_BUILD,
    SIMULATOR,
    cluster_karate,
    common,
    expect_no_toolkit_needed,
    search_path_of,
    sh,
)

PROGRAM = """
import json, sys, commdet
result = commdet.cluster(sys.argv[1], backend=sys.argv[2])
print(json.dumps([round(result.modularity, 4), result.backend, commdet.hardware()["built_with_cuda"]]))
"""


def cmake_arguments(*options):
    return {"SKBUILD_CMAKE_ARGS": ";".join([*QUICK_BUILD, *options])}


@pytest.fixture
def python(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("PYTHONPATH", raising=False)
    sh(sys.executable, "-m", "venv", "fresh")
    return tmp_path / "fresh/bin/python"


def test_from_a_folder_with_whatever_is_found(python, repository):
    sh(python, "-m", "pip", "install", ".", cwd=repository, **cmake_arguments())
    assert json.loads(sh(python, "-c", PROGRAM, KARATE, "auto")) == [0.4198, "cpu", HAS_NVCC]
    tool = python.with_name("commdet-gpu")
    assert cluster_karate(tool) == cluster_karate(python, "-m", "commdet") == (0.4198, "cpu")
    assert subprocess.run([python, "-m", "commdet", "cluster", "no-such-file"]).returncode == 2
    (module,) = python.parents[1].glob("lib/*/site-packages/commdet/*.so")
    expect_no_toolkit_needed(module)
    expect_no_toolkit_needed(tool)


@pytest.mark.skipif(not HAS_NVCC, reason="no nvcc was found")
def test_with_the_shared_runtime_on_the_simulator(python, repository):
    shared = cmake_arguments("-DCMAKE_CUDA_RUNTIME_LIBRARY=Shared")
    sh(python, "-m", "pip", "install", ".", cwd=repository, COMMDET_TOOL="OFF", **shared)
    assert json.loads(sh(SIMULATOR, python, "-c", PROGRAM, KARATE, "cuda")) == [0.4198, "cuda", True]


def test_from_a_git_url_without_cuda_or_the_libraries_of_the_tool(python, repository, tmp_path):
    hidden = (f"-DCMAKE_DISABLE_FIND_PACKAGE_{name}=ON" for name in ("CLI11", "fmt", "nlohmann_json"))
    url = f"git+{repository.as_uri()}"
    sh(python, "-m", "pip", "wheel", "--no-deps", url, COMMDET_CUDA="OFF", **cmake_arguments(*hidden))
    (wheel,) = tmp_path.glob("commdet-*.whl")
    assert wheel.stat().st_size < 10e6
    assert {"commdet/py.typed", "commdet/_core.pyi"} <= set(zipfile.ZipFile(wheel).namelist())
    sh(python, "-m", "pip", "install", f"{wheel}[networkx]")
    assert json.loads(sh(python, "-c", PROGRAM, KARATE, "auto")) == [0.4198, "cpu", False]
    call = "nx.community.leiden_communities(nx.karate_club_graph(), seed=1, backend='commdet')"
    assert sh(python, "-c", f"import networkx as nx; print(len({call}))") == "4\n"
    refused = subprocess.run([python, "-m", "commdet"], capture_output=True, text=True)
    assert refused.returncode == 1
    assert "libcli11-dev" in refused.stderr


@pytest.fixture(scope="module")
def wheels():
    """By the tag of their ABI."""
    shutil.rmtree(BUILD / "wheels", ignore_errors=True)
    sh(CHECKOUT / "scripts/wheel")
    return {wheel.name.split("-")[3]: wheel for wheel in (BUILD / "wheels").iterdir()}


@pytest.mark.parametrize("abi", ["abi3", "cp311"])
def test_a_manylinux_wheel_runs_where_there_is_no_compiler(abi, wheels, host):
    assert wheels[abi].name.endswith("manylinux_2_28_x86_64.whl")
    assert wheels[abi].stat().st_size < 100e6  # the default limit of package indexes
    # A later Python than the one that the stable wheel was built with.
    version = "3.14" if abi == "abi3" else "3.11"
    common("install_conda_packages", host / "opt/python", f"python={version}", "pip")
    sh(host / "opt/python/bin/python", "-m", "pip", "install", wheels[abi])
    shutil.copy(KARATE, host)
    python = ["chroot", host, "/opt/python/bin/python"]
    assert json.loads(sh(*python, "-c", PROGRAM, "/karate.edges", "auto")) == [0.4198, "cpu", True]
    assert cluster_karate(*python, "-m", "commdet") == (0.4198, "cpu")
    assert cluster_karate("chroot", host, "/opt/python/bin/commdet-gpu") == (0.4198, "cpu")
    (module,) = host.glob(f"opt/python/lib/python{version}/site-packages/commdet/*.so")
    assert search_path_of(module) == search_path_of(host / "opt/python/bin/commdet-gpu") == []


def test_the_newest_clients(wheels, tmp_path):
    """Their latest releases need a later Python than the one that the other tests run on."""
    common("install_conda_packages", BUILD / "toolchains/clients", "python=3.14", "pip")
    python = BUILD / "toolchains/clients/bin/python"
    clients = ["igraph", "narwhals", "networkx>=3.7", "pytest", "scanpy", "scikit-learn"]
    sh(python, "-m", "pip", "install", "--upgrade", *clients)
    with zipfile.ZipFile(wheels["abi3"]) as wheel:
        wheel.extractall(tmp_path, [name for name in wheel.namelist() if not name.startswith("commdet-")])
    tests = [CHECKOUT / f"tests/python/test_{name}.py" for name in ("anndata", "networkx", "sklearn")]
    sh(python, "-B", "-m", "pytest", "-q", "-p", "no:cacheprovider", *tests, COMMDET_MODULE=str(tmp_path))


@pytest.mark.parametrize("system", ["linux", "macos", "windows"])
def test_cibuildwheel_takes_its_configuration(system):
    common("install_requirements", CHECKOUT / "tests/packages/requirements.txt")
    machine = {"linux": "x86_64", "macos": "arm64", "windows": "AMD64"}[system]
    options = ["--platform", system, "--archs", machine, "--print-build-identifiers"]
    assert len(sh(sys.executable, "-m", "cibuildwheel", *options, cwd=CHECKOUT).split()) == 2


def test_the_workflows_are_well_formed():
    common("install_conda_packages", BUILD / "toolchains/actionlint", "actionlint")
    sh(BUILD / "toolchains/actionlint/bin/actionlint", cwd=CHECKOUT)
