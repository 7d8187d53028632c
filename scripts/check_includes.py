"""Fails if an include points up or sideways through the layers that docs/architecture.md describes."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SOURCES = ("src", "cuda", "python/src", "r/src")

# What each layer may include, besides itself, the platform and the public headers.
_BASE = {"runtime", "graph", "engine"}
ALLOWED = {
    "platform": set(),
    "runtime": set(),
    "graph": {"runtime"},
    "engine": {"runtime", "graph"},
    "distributed": _BASE,
    "cpu": _BASE | {"distributed"},
    "cuda": _BASE | {"distributed"},
    # A backend knows no method, and a method knows a backend only in the folders of its own kernels.
    "methods": _BASE,
    "analysis": _BASE,
    "io": {"runtime", "graph", "distributed"},
    "api": _BASE | {"cpu", "distributed", "io", "methods", "analysis"},
    "report": {"graph", "api", "io"},
    "tool": _BASE | {"api", "distributed", "io", "report"},
    "python": _BASE | {"api", "io", "report", "cuda"},
    "r": _BASE | {"api", "io"},
}
_SYSTEM_HEADER = re.compile(
    r"#include <((sys|linux|mach)/.*|csignal|(dlfcn|fcntl|malloc|pthread|sched|spawn|unistd|windows)\.h)>"
)


def layer_of(path: str) -> str:
    return path.removeprefix("src/").split("/")[0]


def allowed_in(path: str) -> set[str]:
    own = layer_of(path)
    allowed = ALLOWED[own] | {own, "commdet", "platform"}
    if re.match(r"src/\w+/(\w+/)?cpu/", path):
        return allowed | ALLOWED["cpu"] | {"cpu"}
    if re.match(r"cuda/\w+/", path):
        return allowed | {"methods", "analysis"}
    return allowed


def faults_in(file: Path) -> Iterator[str]:
    name = file.relative_to(ROOT).as_posix()
    own = layer_of(name)
    if own not in ALLOWED:
        yield f"{name}: the folder {own} has no place among the layers"
        return
    for number, line in enumerate(file.read_text().splitlines(), 1):
        included = re.match(r'#include "([^"]+/[^"]+)"', line)
        if included and layer_of(included[1]) not in allowed_in(name):
            yield f"{name}:{number}: {own} must not include {included[1]}"
        if (system := _SYSTEM_HEADER.match(line)) and own not in ("platform", "cuda"):
            yield f"{name}:{number}: only src/platform may include {system[1]}"


def main() -> int:
    files = [file for folder in SOURCES for file in sorted((ROOT / folder).rglob("*.[ch][pu]*"))]
    faults = [fault for file in files for fault in faults_in(file)]
    for fault in faults:
        print(fault, file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
