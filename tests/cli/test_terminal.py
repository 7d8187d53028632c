"""Progress bars and interrupts."""

import os
import pty
import select
import signal
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pytest
from harness import KARATE, PATIENCE, PROGRAM, run, write

pytestmark = pytest.mark.linux
SEARCH = ["cluster", str(KARATE), "--effort", "best", "--time-limit"]


@contextmanager
def on_a_terminal(*arguments: str) -> Iterator[tuple[subprocess.Popen[bytes], int]]:
    """The process, and the terminal that shows its standard error."""
    terminal, stream = pty.openpty()
    with subprocess.Popen([PROGRAM, *arguments], stdout=subprocess.PIPE, stderr=stream) as process:
        os.close(stream)
        try:
            yield process, terminal
        finally:
            process.kill()
            os.close(terminal)


def read_until(terminal: int, marker: bytes | None = None) -> bytes:
    shown = b""
    while marker is None or marker not in shown:
        assert select.select([terminal], [], [], PATIENCE)[0]
        try:
            shown += os.read(terminal, 4096)
        except OSError:  # the program has closed its end
            break
    return shown


def test_long_work_draws_a_bar_and_erases_it() -> None:
    with on_a_terminal(*SEARCH, "1") as (process, terminal):
        shown = read_until(terminal)
        printed, _ = process.communicate(timeout=PATIENCE)
    assert process.returncode == 0
    assert b"[#" in shown
    assert shown.endswith(b"%\r\033[K")
    assert b"modularity" in printed
    assert b"%" not in printed


def test_no_bar_without_a_terminal() -> None:
    assert run(*SEARCH, 0.6).stderr == ""


@pytest.mark.parametrize("existing", [False, True])
def test_an_interrupted_search_leaves_no_partial_file(existing: bool) -> None:
    if existing:
        write("labels", "as before")
    with on_a_terminal(*SEARCH, str(2 * PATIENCE), "--output", "labels") as (process, terminal):
        assert b"%" in read_until(terminal, b"%")
        process.send_signal(signal.SIGINT)
        assert b"interrupted" in read_until(terminal)
        printed, _ = process.communicate(timeout=PATIENCE)
    assert (process.returncode, printed) == (130, b"")
    assert {path.name: path.read_text() for path in Path().iterdir()} == (
        {"labels": "as before"} if existing else {}
    )


# A signal that lands just before the read blocks is a race, which takes many tries to lose.
@pytest.mark.parametrize("pauses", [[0] * 30, [0.2]], ids=["before_it_blocks", "while_it_blocks"])
def test_an_interrupted_read_leaves_no_partial_file(pauses: list[float]) -> None:
    os.mkfifo("pipe")
    for pause in pauses:
        # Opening the pipe returns once the program has opened it too.
        with on_a_terminal("cluster", "pipe", "--output", "labels") as (process, _), Path("pipe").open("w"):
            if pause:
                time.sleep(pause)
            process.send_signal(signal.SIGINT)
            assert process.wait(timeout=10) == 130
        assert list(Path().iterdir()) == [Path("pipe")]


def test_a_failed_write_is_status_1_and_leaves_no_partial_file() -> None:
    no_room = ["sh", "-c", 'ulimit -f 0 && exec "$@"', "sh"]
    assert "labels" in run("cluster", KARATE, "--output", "labels", status=1, prefix=no_room).stderr
    assert list(Path().iterdir()) == []
