"""Checks an installed package, on any system. It needs only NumPy."""

import _thread
import tempfile
import threading
from pathlib import Path

import numpy as np

import commdet

KARATE = Path(__file__).resolve().parents[2] / "examples/karate.edges"
# Those of Linux on x86-64.
LABELS = "1111333100311100310101022202200200"


def expect_karate(result):
    assert "".join(map(str, result.labels)) == LABELS, result.labels


def expect_raises(kind, call):
    try:
        call()
    except kind:
        return
    raise AssertionError(f"no {kind.__name__}")


with tempfile.TemporaryDirectory(suffix=" données 群 🙂") as name:
    folder = Path(name)
    (folder / "karate.edges").write_text(KARATE.read_text(), newline="\r\n")
    expect_karate(result := commdet.cluster(folder / "karate.edges"))
    result.report(folder / "é.html")
    assert "<svg" in (folder / "é.html").read_text(encoding="utf-8")
    expect_raises(FileNotFoundError, lambda: result.report(folder / "missing/é.html"))
    expect_raises(FileNotFoundError, lambda: commdet.cluster(folder / "missing.edges"))

expect_karate(commdet.cluster(np.loadtxt(KARATE, np.int64) - 1))
expect_raises(ValueError, lambda: commdet.cluster(KARATE, resolution=-1))

large = commdet.load(np.random.default_rng(0).integers(50_000, size=(300_000, 2)))
assert (commdet.cluster(large, threads=1).labels == commdet.cluster(large, threads=3).labels).all()
threading.Timer(0.3, _thread.interrupt_main).start()
expect_raises(KeyboardInterrupt, lambda: commdet.cluster(large, effort="best", time_limit=600))
