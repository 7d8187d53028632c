"""A GPU checks itself, and a host where CUDA does not work says so."""

import json
import signal
import subprocess
import time
from pathlib import Path

import pytest
from harness import CHECKOUT, KARATE, PATIENCE, PROGRAM, device, refused, run, simulator, summary, write_rows

GPU_CHECK = CHECKOUT / "scripts/gpu-check"
# Races are looked for elsewhere.
QUICKLY = {"checks": "off"}
OLD_DRIVER = {"driver": 11040}


def test_the_check_runs_every_kernel():
    prefix = device() and simulator(every_kernel=1, **QUICKLY)
    check = summary("devices", "--check", prefix=prefix)["devices"][0]["check"]
    assert (check["ok"], check["passed"], check["failures"]) == (True, check["cases"], [])


def test_the_check_gives_a_verdict_on_each_device_that_is_too_small():
    done = run("devices", "--check", prefix=simulator(devices=2, memory_mb=0), status=1)
    assert done.stdout.count("FAILED: 0 of") == done.stdout.count("cannot allocate") == 2
    assert "2 of 2 devices failed" in done.stderr


def test_the_check_fails_without_a_device():
    assert (
        "no CUDA device"
        in run("devices", "--check", prefix=["env", "CUDA_VISIBLE_DEVICES=-1"], status=1).stderr
    )


def test_an_old_driver_is_named_everywhere():
    prefix = simulator(**OLD_DRIVER)
    advice = "the driver supports CUDA 11.4"
    assert advice in run("devices", prefix=prefix).stdout
    assert advice in summary("devices", prefix=prefix)["cuda_error"]
    assert advice in refused("cluster", KARATE, "--backend", "cuda", status=1, prefix=prefix)
    assert advice in run("bench", KARATE, "--method", "leiden", prefix=prefix, status=1).stderr
    pairs = write_rows("pairs.edges", ((v, v + 1) for v in range(0, 12500, 2)))
    done = run("cluster", pairs, "--method", "shortest-path", "--threads", 1, "--json", prefix=prefix)
    assert json.loads(done.stdout)["backend"] == "cpu"
    assert "note: ran on the CPU" in done.stderr and advice in done.stderr


def test_no_driver_is_no_fault():
    assert "cuda_error" not in summary("devices", prefix=simulator(driver=0))
    assert "no NVIDIA driver" in refused(
        "cluster", KARATE, "--backend", "cuda", status=1, prefix=simulator(driver=0)
    )


def gpu_check(steps, *flags, status=0, **settings):
    arguments = ["--build", PROGRAM.parent, "--only", steps, *flags, "result.txt"]
    run(*arguments, program=GPU_CHECK, prefix=simulator(**QUICKLY, **settings), status=status)
    return Path("result.txt").read_text()


def test_the_acceptance_passes_and_times_nothing_on_the_simulator():
    report = gpu_check("timing,large,sanitizers")
    assert "lfr-10k" in report and "where the GPU wins" in report and "not timed" in report
    assert "[  PASSED  ] 3 tests" in report and "sanitizers: skipped" in report
    assert report.endswith("\nPASSED, on the simulator, without: sanitizers\n")


def test_a_wrong_result_fails_the_acceptance():
    report = gpu_check("devices", status=1, wrong_kernel="refine_groups")
    assert "failed leiden: the labels differ from the CPU's" in report
    assert "devices: FAILED" in report
    assert report.endswith("\nFAILED, on the simulator\n")


def test_an_acceptance_that_runs_out_of_time_says_so():
    report = gpu_check("tests", "--seconds", 4, status=1)
    assert "tests: OUT OF TIME" in report and report.endswith("\nINCOMPLETE, on the simulator\n")


def test_an_acceptance_that_is_cut_short_keeps_what_it_has():
    command = [
        *simulator(**QUICKLY),
        GPU_CHECK,
        "--build",
        PROGRAM.parent,
        "--only",
        "timing,tests",
        "result.txt",
    ]
    result = Path("result.txt")
    with subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL) as process:
        while process.poll() is None and not (result.exists() and "== tests" in result.read_text()):
            time.sleep(0.05)
        process.send_signal(signal.SIGTERM)
        assert process.wait(PATIENCE) == 1
    assert "timing: passed" in result.read_text() and "tests: CUT SHORT" in result.read_text()


@pytest.mark.parametrize("flags", [["--only", "all"], ["--seconds", "soon"], ["--fast"], ["--build"]])
def test_the_acceptance_refuses_bad_options(flags):
    run(*flags, program=GPU_CHECK, status=2)
    assert not list(Path().iterdir())
