"""`python -m commdet` runs the `commdet-gpu` that was installed with this package, whatever PATH holds."""

import os
import signal
import subprocess
import sys
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path

_TOOL = "commdet-gpu.exe" if sys.platform == "win32" else "commdet-gpu"
_MISSING = f"""\
commdet: this installation has no {_TOOL}. Building it takes the headers of CLI11, fmt and nlohmann_json
(Debian: libcli11-dev libfmt-dev nlohmann-json3-dev).
Install them, then reinstall commdet with pip's --no-cache-dir."""


def _places() -> Iterator[Path]:
    # `pip install --target` puts programs here, and records them elsewhere.
    yield Path(__file__).parent.parent / "bin" / _TOOL
    try:
        recorded = metadata.files("commdet") or []
    except metadata.PackageNotFoundError:
        return
    yield from (Path(file.locate()) for file in recorded if file.name == _TOOL)


def _main() -> None:
    tool = next((place for place in _places() if place.is_file()), None)
    if tool is None:
        sys.exit(_MISSING)
    os.environ.setdefault("COMMDET_PYTHON", sys.executable)  # for Parquet
    if sys.platform == "win32":
        # There no program can take this one's place. Ctrl-C reaches both, and the tool answers it.
        signal.signal(signal.SIGINT, lambda *_: None)
        sys.exit(subprocess.call([tool, *sys.argv[1:]]))
    # Python ignores these, and the tool would inherit that.
    for number in (signal.SIGPIPE, signal.SIGXFSZ):
        signal.signal(number, signal.SIG_DFL)
    os.execv(tool, [_TOOL, *sys.argv[1:]])


if __name__ == "__main__":
    _main()
