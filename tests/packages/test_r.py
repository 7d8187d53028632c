"""The R package as users install it, with Debian's R and with the newest of conda-forge."""

import os

import pytest
from harness import BUILD, HAS_NVCC, KARATE, common, sh

DEBIAN = [
    "r-bioc-bluster",
    "r-cran-knitr",
    "r-cran-markdown",
    "r-cran-remotes",
    "r-cran-seurat",
    "devscripts",
    "qpdf",
]
CONDA = ["r-base", "r-cpp11", "r-igraph", "r-knitr", "r-markdown", "r-seurat", "r-testthat"]
CONDA_TOOLS = ["cxx-compiler", "cmake", "make", "expat", "zlib", "libhwy"]
# conda-forge has no bluster, and the other checks would ask the network.
CHECK = {
    "_R_CHECK_FORCE_SUGGESTS_": "false",
    "_R_CHECK_CRAN_INCOMING_REMOTE_": "false",
    "_R_CHECK_SYSTEM_CLOCK_": "false",
    "LC_ALL": "C.UTF-8",
}
NO_NETWORK = ["unshare", "--net", *["--map-root-user"] * (os.geteuid() != 0)]


@pytest.fixture(scope="module")
def debian():
    """The words that come before R's programs."""
    common("install_r_packages")
    common("install_packages", *DEBIAN)
    return ["env"]


@pytest.fixture(scope="module")
def conda():
    common("install_conda_packages", BUILD / "toolchains/r", *CONDA, *CONDA_TOOLS)
    return ["micromamba", "run", "--prefix", BUILD / "toolchains/r"]


@pytest.mark.parametrize("system", ["debian", "conda"])
def test_the_tarball_passes_the_checks_of_cran(system, request, repository, tmp_path):
    r = [*NO_NETWORK, *request.getfixturevalue(system), "R", "CMD"]
    # Building the vignette installs the package, which need not be quick to run.
    sh(*r, "build", repository / "r", cwd=tmp_path, COMMDET_BUILD=str(BUILD / "release"), **CHECK)
    (tarball,) = tmp_path.glob("commdet_*.tar.gz")
    sh(*r, "check", "--as-cran", "--no-manual", tarball, cwd=tmp_path, COMMDET_CUDA="OFF", **CHECK)
    log = (tmp_path / "commdet.Rcheck/00check.log").read_text()
    assert "WARNING" not in log and "ERROR" not in log, log


def test_it_installs_from_git_with_cuda_if_that_is_there(debian, repository, tmp_path):
    install = (
        f"remotes::install_git('file://{repository}', subdir = 'r', lib = '{tmp_path}', dependencies = FALSE)"
    )
    sh(*NO_NETWORK, "Rscript", "-e", install, cwd=tmp_path, CUDAARCHS="80-virtual")
    call = f"commdet::cluster('{KARATE}', seed = 0, backend = '%s')$communities"
    code = f"cat(tryCatch({call}, error = conditionMessage))"
    assert sh("Rscript", "-e", code % "auto", R_LIBS=str(tmp_path)) == "4"
    answer = sh("Rscript", "-e", code % "cuda", R_LIBS=str(tmp_path))
    assert ("without CUDA" not in answer) == HAS_NVCC, answer
