"""Runs the examples of the README and the manual, and follows their links."""

import os
import re
import subprocess

import pytest
from harness import CHECKOUT, PATIENCE, PROGRAM
from samples import python

import commdet

PAGES = [*sorted(CHECKOUT.glob("*.md")), *sorted(CHECKOUT.glob("docs/*.md")), CHECKOUT / "bench/README.md"]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def pages_with(language):
    return pytest.mark.parametrize(
        "page", [page for page in PAGES if blocks(page, language)], ids=lambda page: page.name
    )


@pytest.fixture(autouse=True)
def _beside_the_examples(tmp_path, monkeypatch):
    (tmp_path / "examples").symlink_to(CHECKOUT / "examples")
    monkeypatch.chdir(tmp_path)


@pages_with("python")
def test_python(page, tmp_path):
    (tmp_path / "page.py").write_text("\n".join(blocks(page, "python")))
    assert "Traceback" not in python("page.py").stderr


@pages_with("sh")
def test_commands(page):
    script = "\n".join(blocks(page, "sh")).replace("scripts/run", "commdet-gpu")
    environment = {**os.environ, "PATH": f"{PROGRAM.parent}{os.pathsep}{os.environ['PATH']}"}
    done = subprocess.run(["bash", "-euc", script], env=environment, capture_output=True, timeout=PATIENCE)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere_and_compiled_examples_are_the_tested_ones(page):
    for target in re.findall(r"(?<!\[[&=])\]\((?!https?:)([^)#]+)", page.read_text()):
        assert (page.parent / target).exists(), target
    sources = [*CHECKOUT.glob("examples/*.c*"), CHECKOUT / "tests/packages/consumer/CMakeLists.txt"]
    tested = {line.strip() for source in sources for line in source.read_text().splitlines()}
    for block in blocks(page, "c") + blocks(page, "cpp") + blocks(page, "cmake"):
        assert {line.strip() for line in block.splitlines()} <= tested


def test_the_changelog_starts_with_this_version():
    assert (
        re.search(r"^## (.*)", (CHECKOUT / "CHANGELOG.md").read_text(), re.MULTILINE)[1]
        == commdet.__version__
    )
