import os
import platform
import shutil

import pytest
from harness import BUILD, CHECKOUT, common, sh


@pytest.fixture(scope="session")
def repository(tmp_path_factory):
    """The working tree as a git repository of its own."""
    folder = tmp_path_factory.mktemp("repository")
    for name in sh(
        "git", "ls-files", "--cached", "--others", "--exclude-standard", cwd=CHECKOUT
    ).splitlines():
        if (CHECKOUT / name).exists():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(CHECKOUT / name, folder / name, follow_symlinks=False)
    sh("git", "init", "--initial-branch=main", cwd=folder)
    sh("git", "add", ".", cwd=folder)
    sh("git", "-c", "user.name=test", "-c", "user.email=test@invalid", "commit", "-m", "Copy", cwd=folder)
    return folder


@pytest.fixture(scope="session")
def bare_tree():
    """A minimal tree of this host's distribution, with no compiler and no CUDA. Tests leave it as it is."""
    if os.geteuid() != 0:
        pytest.skip("debootstrap and chroot need root")
    tree = BUILD / "toolchains/bare"
    if not tree.exists():
        common("install_packages", "debootstrap")
        release = platform.freedesktop_os_release()["VERSION_CODENAME"]
        mirror = sh("apt-get", "indextargets", "--format", "$(REPO_URI)", f"Release: {release}").split()[0]
        components = "--components=main" + ",universe" * ("ubuntu" in mirror)
        unfinished = tree.with_name("unfinished")
        shutil.rmtree(unfinished, ignore_errors=True)
        unfinished.mkdir(parents=True)
        sh("debootstrap", "--variant=minbase", components, release, unfinished, mirror)
        sh("chroot", unfinished, "apt-get", "clean")
        unfinished.rename(tree)
    return tree


@pytest.fixture
def host(bare_tree, tmp_path):
    """A copy of the bare tree."""
    tree = tmp_path / "host"
    sh("cp", "-a", bare_tree, tree)
    shutil.copy("/etc/hosts", tree / "etc")
    yield tree
    shutil.rmtree(tree)
