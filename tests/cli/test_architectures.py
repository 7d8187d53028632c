"""Which GPUs a build compiles for, with stand-ins for nvcc and nvidia-smi."""

import os
from pathlib import Path

import pytest
from harness import CHECKOUT, run, write

COMMON = "75-real;80-virtual sm_80;sm_90;sm_120"


@pytest.mark.parametrize(
    ("gpus", "chosen", "warning"),
    [
        ("", COMMON, ""),
        ("9.0 8.6 9.0", "90;86", ""),
        ("6.1", COMMON, "sm_61"),
        ("6.1 7.5", "75", "sm_61"),
        ("13.0", "80-virtual", "does not know sm_130"),
    ],
)
def test_the_choice(gpus, chosen, warning):
    write("nvcc", "#!/bin/sh\necho sm_75 sm_80 sm_86 sm_90 sm_120").chmod(0o755)
    write("nvidia-smi", f"#!/bin/sh\necho {gpus}").chmod(0o755)
    script = write(
        "choose.cmake", f"cmake_policy(VERSION 3.22)\ninclude({CHECKOUT}/cmake/Architectures.cmake)"
    )
    path = ["env", f"PATH={Path.cwd()}:{os.environ['PATH']}"]
    done = run("-DCMAKE_CUDA_COMPILER=nvcc", "-P", script, program="cmake", prefix=path)
    assert done.stdout.strip() == f"-- Compiling for the GPUs {chosen}"
    assert warning in done.stderr and bool(warning) == bool(done.stderr)
