"""Drives commdet_probe, which reaches below the public interface; see probe.cpp."""

import argparse
import json
from pathlib import Path
from typing import Any

from bench.process import CHECKOUT, output_of


def add_probe_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--probe", type=Path, default=CHECKOUT / "build/release/commdet_probe", metavar="PROGRAM"
    )


def probe(options: argparse.Namespace, question: str, edge_list: Path, threads: int, runs: int) -> Any:
    return json.loads(output_of([options.probe, question, edge_list, threads, runs]))
