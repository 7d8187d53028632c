"""The command line: `python -m bench SUITE [options]`."""

import argparse
import sys
import tempfile
from pathlib import Path

from bench.catalogue import Catalogue
from bench.process import CHECKOUT, BenchmarkError
from bench.program import Program
from bench.report import note, print_targets, progress
from bench.suites import (
    ablation,
    agglomerative,
    assessment,
    best,
    busy,
    coarsen,
    divisive,
    gpu_counts,
    lasting,
    leiden,
    mpi,
    option_costs,
    overlap,
    planted,
    reading,
    scaling,
    service,
    shortest_path,
    signs_and_slices,
    small,
    spectral,
    steering,
)
from bench.workbench import Workbench, positive_integer

SUITES = {
    "shortest-path": shortest_path,
    "leiden": leiden,
    "scaling": scaling,
    "ablation": ablation,
    "option-costs": option_costs,
    "busy": busy,
    "small": small,
    "planted": planted,
    "best": best,
    "steering": steering,
    "lasting": lasting,
    "assessment": assessment,
    "signs-and-slices": signs_and_slices,
    "agglomerative": agglomerative,
    "spectral": spectral,
    "divisive": divisive,
    "coarsen": coarsen,
    "overlap": overlap,
    "mpi": mpi,
    "reading": reading,
    "service": service,
    "gpu-counts": gpu_counts,
}


def parse_options() -> argparse.Namespace:
    common = argparse.ArgumentParser(add_help=False)
    common.add_argument(
        "--program", type=Path, default=CHECKOUT / "build/release/commdet-gpu", help="the program to measure"
    )
    common.add_argument("--cache", type=Path, default=CHECKOUT / "build/bench", help="for generated graphs")
    common.add_argument("--graphs", nargs="+", metavar="NAME", help="run only these graphs")
    common.add_argument("--threads", type=positive_integer, default=2, help="default: %(default)s")
    parser = argparse.ArgumentParser(
        prog="python -m bench", description="Measures commdet against its peers."
    )
    suites = parser.add_subparsers(dest="suite", required=True)
    for name, suite in SUITES.items():
        suite.add_options(
            suites.add_parser(name, parents=[common], help=suite.__doc__, description=suite.__doc__)
        )
    return parser.parse_args()


def run_suite(options: argparse.Namespace) -> None:
    if not options.program.is_file():
        raise BenchmarkError(f"{options.program} is not built: run scripts/run, or give --program")
    note(f"# {options.suite}")
    if options.graphs:
        note(f"Verdicts cover only the chosen graphs: {', '.join(options.graphs)}.")
    with tempfile.TemporaryDirectory(prefix="commdet-bench-") as folder:
        scratch = Path(folder)
        program = Program(options.program.resolve(), scratch, options.threads)
        workbench = Workbench(program, Catalogue(program, options.cache, options.graphs), scratch)
        print_targets(SUITES[options.suite].run(options, workbench))


def main() -> int:
    try:
        run_suite(parse_options())
    except (BenchmarkError, OSError) as error:
        progress(f"bench: {error}")
        return 1
    except KeyboardInterrupt:
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main())
