"""commdet-mpi gives what commdet-gpu gives, and its ranks fail and stop together."""

import gzip
import json
import os
import random
import signal
import subprocess
import time
from pathlib import Path

import pytest
from harness import KARATE, PATIENCE, PROGRAM, device, lfr_graph, read_rows, run, simulator, write, write_rows

MPI_PROGRAM = PROGRAM.with_name("commdet-mpi")
pytestmark = pytest.mark.skipif(not MPI_PROGRAM.exists(), reason="commdet-mpi is not built")
SHARED_MEMORY = ["--mca", "btl", "self,vader"]
LOOPBACK = ["--mca", "btl", "self,tcp", "--mca", "btl_tcp_if_include", "lo"]
# Each rank then leaves its exit status in a file.
KEEPING_STATUS = ["sh", "-c", '"$@"; echo $? > status.$OMPI_COMM_WORLD_RANK', "sh"]


def mpirun(ranks, transport=SHARED_MEMORY):
    launcher = ["mpirun", "--quiet", "--allow-run-as-root", "--oversubscribe", "--bind-to", "none"]
    return [
        *launcher,
        "--mca",
        "oob_tcp_if_include",
        "lo",
        "--mca",
        "pml",
        "ob1",
        *transport,
        "-n",
        str(ranks),
    ]


def expect_the_same(ranks, graph, *flags, whole=None, transport=SHARED_MEMORY, prefix=(), own=()):
    """Returns the run of commdet-mpi. `whole` is the graph for commdet-gpu, if that is another file."""
    one = run("cluster", whole or graph, *flags, "--output", "one.tsv", "--json")
    arguments = ["cluster", graph, *flags, *own, "--output", "many.tsv", "--json"]
    many = run(*arguments, program=MPI_PROGRAM, prefix=[*mpirun(ranks, transport), *prefix])
    assert Path("many.tsv").read_text() == Path("one.tsv").read_text()
    expected, found = json.loads(one.stdout), json.loads(many.stdout)
    for key in expected.keys() - {"seconds", "peak_resident_bytes", "backend"}:
        assert found[key] == expected[key], key
    assert found["ranks"] == ranks
    if whole is None:
        assert [
            line for line in many.stderr.splitlines() if "rank 0 read" not in line
        ] == one.stderr.splitlines()
    return many


def failure(ranks, *arguments, status=2):
    """The one message of a command that must end with this status on every rank."""
    done = run("cluster", *arguments, program=MPI_PROGRAM, prefix=[*mpirun(ranks), *KEEPING_STATUS])
    assert [int(Path(f"status.{rank}").read_text()) for rank in range(ranks)] == [status] * ranks
    (message,) = done.stderr.splitlines()
    assert message.startswith("commdet-mpi: ")
    assert done.stdout == ""
    return message


def planted_rows(vertices=3000, name=str):
    rng = random.Random(1)
    rows = []
    for _ in range(6 * vertices):
        u = rng.randrange(vertices)
        v = u - u % 30 + rng.randrange(30) if rng.random() < 0.6 else rng.randrange(vertices)
        rows.append((name(u), name(v), round(rng.lognormvariate(0, 1), 5)))
    return rows


def csv_of(rows, header="source,target,weight\n"):
    return header + "".join(",".join(map(str, row)) + "\n" for row in rows)


@pytest.mark.parametrize(("ranks", "threads"), [(1, 2), (2, 1), (3, 2), (5, 1)])
def test_labels_are_those_of_one_process(ranks, threads):
    many = expect_the_same(ranks, lfr_graph(12000), "--seed", 4, own=["--threads", threads])
    assert "rank 0 read" not in many.stderr
    assert (json.loads(many.stdout)["traffic"]["bytes_in_sweeps"] > 0) == (ranks > 1)


def test_over_tcp_with_messages_in_pieces():
    run("generate", "knn", "--vertices", 7000, "--output", "knn.edges")
    expect_the_same(3, "knn.edges", transport=LOOPBACK, prefix=["env", "COMMDET_MESSAGE_BYTES=5000"])


def test_options():
    graph = write_rows("planted.edges", planted_rows())
    expect_the_same(3, graph, "--directed", "--effort", "fast", "--resolution", 1.5)
    Path("one.tsv").rename("start.tsv")
    expect_the_same(2, graph, "--objective", "cpm", "--resolution", 0.1, "--initial", "start.tsv")


def test_one_huge_hub():
    leaves = 60000
    rows = [(0, v) for v in range(1, leaves)] + [(v, v + 1) for v in range(1, leaves - 1) if v % 5]
    expect_the_same(3, write_rows("hub.edges", rows), own=["--threads", 2])


def test_more_ranks_than_vertices_and_no_edges():
    expect_the_same(5, write("triangle.edges", "0 1\n1 2\n2 0\n"))
    expect_the_same(2, write("none.mtx", "%%MatrixMarket matrix coordinate pattern general\n3 3 0\n"))


@pytest.mark.parametrize("seed", [1, 2])
def test_each_rank_takes_a_gpu_of_its_own(seed):
    graph = write_rows("planted.edges", planted_rows(300))
    prefix = device()
    if prefix:
        prefix = [
            "sh",
            "-c",
            'GPUSIM_REPORT=rank.$OMPI_COMM_WORLD_RANK "$@"',
            "sh",
            *simulator(seed=seed, devices=2),
        ]
    many = expect_the_same(2, graph, "--effort", "fast", prefix=prefix, own=["--backend", "cuda"])
    assert json.loads(many.stdout)["backend"] == "cuda"
    for rank in range(2 if prefix else 0):
        assert json.loads(Path(f"rank.{rank}").read_text())["contexts"] == [rank]


def test_an_error_of_mpi_ends_the_job():
    # The second rank's first send fails, in a program that has asked for errors to be returned.
    source = write(
        "failing.c",
        """#include <mpi.h>
int MPI_Comm_dup(MPI_Comm ranks, MPI_Comm* copy) {
  PMPI_Comm_set_errhandler(ranks, MPI_ERRORS_RETURN);
  return PMPI_Comm_dup(ranks, copy);
}
int MPI_Isend(const void* data, int count, MPI_Datatype type, int to, int tag, MPI_Comm ranks,
              MPI_Request* request) {
  return PMPI_Isend(data, to == 0 ? -1 : count, type, to, tag, ranks, request);
}
""",
    )
    run("-shared", "-fPIC", source, "-o", "failing.so", program="mpicc")
    failing = ["env", f"LD_PRELOAD={Path('failing.so').resolve()}"]
    command = [*mpirun(3), *failing, MPI_PROGRAM, "cluster", KARATE, "--output", "labels.tsv"]
    assert subprocess.run(command, capture_output=True, timeout=60).returncode != 0
    assert not Path("labels.tsv").exists()


@pytest.mark.parametrize(
    "text",
    [
        csv_of(planted_rows(name="gene{}".format)),
        csv_of(planted_rows(name=lambda v: 10**12 + 7 * v)).replace("\n", "\r\n"),
        "3000 18000\n" + "".join(f"{u} {v}\n" for u, v, _ in planted_rows()),
        "# a comment\n" + "".join(f"{5 * u}\t{5 * v}\n" for u, v, _ in planted_rows()) + "99999\t\n",
        "%%MatrixMarket matrix coordinate real general\n% sizes\n3001 3001 18000\n"
        + "".join(f"{u} {v} {w}\n" for u, v, w in planted_rows(name=lambda v: v + 1)),
    ],
    ids=["names", "long ids", "a line of counts", "gaps", "mtx"],
)
def test_each_rank_reads_its_part_of_a_file(text):
    assert "rank 0 read" not in expect_the_same(3, write("graph.txt", text), "--effort", "fast").stderr


def test_other_files_go_through_one_rank():
    zipped = write("karate.edges.gz", gzip.compress(KARATE.read_bytes()))
    assert "rank 0 read all of this" in expect_the_same(3, zipped).stderr
    # The middle of this file lies within quotes.
    rows = [
        (u, v, '"' + "9,9,line\n" * 9999 + '"' if i == 39 else "x")
        for i, (u, v) in enumerate(read_rows(KARATE))
    ]
    quoted = write("quoted.csv", csv_of(rows, "source,target,comment\n"))
    assert "rank 0 read all of this" in expect_the_same(2, quoted).stderr


@pytest.mark.parametrize("header", ["src,dst,weight\n", "", "alpha,beta,gamma\n"])
def test_a_folder_of_part_files(header):
    rows = planted_rows(name="u{}".format)
    Path("parts").mkdir()
    write("parts/_SUCCESS", "")
    write("parts/.part-00000.csv.crc", b"\0\1\2")
    for part, some in enumerate([rows[:0], rows[:9000], rows[9000:9001], rows[9001:15000]]):
        write(f"parts/part-{part:05}.csv", csv_of(some, header))
    write("parts/part-00004.csv.gz", gzip.compress(csv_of(rows[15000:], header).encode()))
    expect_the_same(3, "parts", "--effort", "fast", whole=write("whole.csv", csv_of(rows, header)))


def test_a_part_with_other_columns_is_refused():
    Path("parts").mkdir()
    write("parts/0.part", csv_of(planted_rows(300, "u{}".format)))
    write("parts/1.part", "target,source,weight\nu1,u2,3\n")
    assert "1.part:1: the headings are not in the order" in failure(2, "parts")


def test_a_bad_line_on_one_rank():
    rows = planted_rows()
    rows[15000] = rows[17990] = (1, 2, "heavy")
    graph = write("bad.csv", csv_of(rows))
    write("labels.tsv", "kept")
    assert "bad.csv:15002: the weight 'heavy'" in failure(3, graph, "--output", "labels.tsv")
    assert Path("labels.tsv").read_text() == "kept"


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--method greedy", "a method other than leiden"),
        ("--report a.html", "--report"),
        ("--output a.graphml", "GraphML"),
        ("--sed 1", "--help"),
    ],
)
def test_what_is_not_supported_is_named(flags, words):
    assert words in failure(2, KARATE, *flags.split())


def test_four_ranks_fit_a_memory_limit_that_one_process_does_not():
    run(
        "generate",
        "planted",
        "--vertices",
        10000,
        "--groups",
        50,
        "--average-degree",
        100,
        "--mixing",
        0.6,
        "--output",
        "dense.edges",
    )
    write_rows("dense.edges", [(u, v, 1 + int(u) * int(v) % 7) for u, v in read_rows(Path("dense.edges"))])
    limit = ["--memory-limit", "4M", "--threads", 1]
    assert "over the memory limit of 4.0 MiB" in run("cluster", "dense.edges", *limit, status=1).stderr
    expect_the_same(4, "dense.edges", own=limit)
    assert "over the memory limit" in failure(4, "dense.edges", "--memory-limit", "1M", status=1)


def test_a_time_limit_stops_all_ranks():
    arguments = ["cluster", lfr_graph(100000), "--time-limit", 0.001, "--json", "--output", "labels.tsv"]
    found = json.loads(run(*arguments, program=MPI_PROGRAM, prefix=mpirun(3)).stdout)
    assert found["timed_out"]
    scored = json.loads(run("score", "lfr.edges", "labels.tsv", "--json").stdout)
    assert found["modularity"] == pytest.approx(scored["modularity"], abs=1e-12)


def start_waiting_for_input(*prefix):
    """A job whose rank 0 has opened its output and waits on a pipe; that pipe; and the ranks' processes."""
    os.mkfifo("pipe")
    noting = ["sh", "-c", 'echo $$ > pid.$OMPI_COMM_WORLD_RANK; exec "$@"', "sh"]
    command = [*mpirun(3), *prefix, *noting, MPI_PROGRAM, "cluster", "pipe", "--output", "labels.tsv"]
    job = subprocess.Popen(command, stderr=subprocess.PIPE, text=True)
    pipe = Path("pipe").open("w")  # noqa: SIM115
    return job, pipe, [int(Path(f"pid.{rank}").read_text()) for rank in range(3)]


def expect_no_output():
    assert not [path for path in Path().iterdir() if not path.name.startswith(("pid.", "status.", "pipe"))]


def test_a_signal_to_one_rank_stops_all():
    job, pipe, ranks = start_waiting_for_input(*KEEPING_STATUS)
    os.kill(ranks[2], signal.SIGINT)
    time.sleep(0.2)
    with pipe:
        pipe.write(KARATE.read_text())
    assert job.communicate(timeout=PATIENCE)[1] == "commdet-mpi: interrupted\n"
    assert [Path(f"status.{rank}").read_text() for rank in range(3)] == ["130\n"] * 3
    expect_no_output()


@pytest.mark.parametrize("victim", [0, 1, "mpirun"])
def test_a_killed_rank_or_ctrl_c_ends_the_job(victim):
    job, pipe, ranks = start_waiting_for_input()
    with pipe:
        job.send_signal(signal.SIGINT) if victim == "mpirun" else os.kill(ranks[victim], signal.SIGKILL)
        job.communicate(timeout=PATIENCE)
    assert job.returncode != 0
    expect_no_output()
