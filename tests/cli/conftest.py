import os
import sys
from pathlib import Path

import pytest

pytest.register_assert_rewrite("harness")


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line(
        "markers", "linux: needs what Windows lacks, such as signals, /dev or < in a name"
    )


@pytest.fixture(autouse=True)
def _work_in_an_empty_folder(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COMMDET_PYTHON", os.environ.get("COMMDET_TEST_PYTHON", sys.executable))
