"""scripts/check-abi passes what is compatible, and fails what is not. It uses the build at hand."""

import gzip
import re
import shutil
import subprocess

import pytest
from harness import CHECKOUT, sh

CHECK = CHECKOUT / "scripts/check-abi"


@pytest.fixture(scope="module")
def present(tmp_path_factory):
    folder = tmp_path_factory.mktemp("records")
    sh(CHECK, "--record", folder)
    return folder


def check_against(present, folder, library, pattern, replacement):
    """As if the last release had differed from the present code in this."""
    record = shutil.copytree(present, folder / "records") / f"{library}.abi.gz"
    text, count = re.subn(pattern, replacement, gzip.decompress(record.read_bytes()).decode())
    assert count > 0
    record.write_bytes(gzip.compress(text.encode()))
    return subprocess.run([CHECK, record.parent], capture_output=True, text=True)


@pytest.mark.parametrize(
    ("library", "pattern", "replacement", "message"),
    [
        ("libcommdet", r"(name='Options' size-in-bits=')\d+", r"\g<1>512", "raise the minor version"),
        (
            "libcommdet",
            r"(?s)(<class-decl name='Communicator'.*?vtable-offset=')2",
            r"\g<1>9",
            "minor version",
        ),
        ("libcommdet_c", "commdet_stop_request", "commdet_stop_now", "the C interface has changed"),
        ("libcommdet_c", r"<parameter [^>]*name='flags'/>", "", "the C interface has changed"),
        ("libcommdet_c", r"libcommdet_c\.so\.1", "libcommdet_c.so.0", "the C interface has changed"),
    ],
)
def test_installed_programs_would_break(present, tmp_path, library, pattern, replacement, message):
    outcome = check_against(present, tmp_path, library, pattern, replacement)
    assert outcome.returncode == 1
    assert message in outcome.stderr


def test_installed_programs_do_not_mind_a_new_function(present, tmp_path):
    name = "name='commdet_version'"
    symbol = f"(?s)<elf-symbol {name}[^>]*>|<function-decl {name}.*?</function-decl>"
    assert check_against(present, tmp_path, "libcommdet_c", symbol, "").returncode == 0
