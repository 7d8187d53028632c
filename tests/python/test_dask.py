"""On a real cluster of two processes, on the loopback interface."""

import os
import signal

import pytest
from distributed import Client, WorkerPlugin
from samples import planted

import commdet
import commdet.dask

GRAPH = commdet.load(planted(500))


class Witness(WorkerPlugin):
    """Logs each graph that a worker is sent, and kills the worker that starts a task once a fuse exists."""

    def __init__(self, folder):
        self.folder = folder

    def setup(self, worker):
        def log(_carrier, worker):
            with (self.folder / "received").open("a") as file:
                print(os.getpid(), file=file)

        commdet.dask._Carrier.setup = log

    def transition(self, key, start, finish, **_details):
        if finish == "executing":
            try:
                (self.folder / "fuse").unlink()
            except FileNotFoundError:
                return
            os.kill(os.getpid(), signal.SIGKILL)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("witness")


@pytest.fixture(scope="module")
def client(folder):
    options = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "worker_dashboard_address": "127.0.0.1:0",
    }
    with Client(n_workers=2, threads_per_worker=1, **options) as client:
        client.register_plugin(Witness(folder))
        yield client


def test_a_sweep(client, folder):
    resolutions = [0.5, 1, 1.5, 2, 3, 1]
    initial = commdet.cluster(GRAPH, "greedy").labels
    results = commdet.dask.sweep(GRAPH, resolutions, client=client, seed=2, initial=initial)
    for resolution, result in zip(resolutions, results, strict=True):
        assert (
            result.as_dict()
            == commdet.cluster(GRAPH, resolution=resolution, seed=2, initial=initial).as_dict()
        )
    receivers = (folder / "received").read_text().split()
    assert sorted(map(int, receivers)) == sorted(client.run(os.getpid).values())
    assert not any(name.startswith("commdet") for name in client.cluster.scheduler.worker_plugins)
    with pytest.raises(ValueError, match="resolution"):
        commdet.dask.sweep(GRAPH, [1, -1])


def test_the_ensemble_outlives_a_worker(client, folder):
    before = set(client.run(os.getpid).values())
    batches = []

    def progress(stage, _fraction):
        batches.append(stage)
        if stage == "ensemble" and batches.count(stage) == 10:
            (folder / "fuse").touch()

    result = commdet.dask.best(GRAPH, client=client, seed=7, progress=progress)
    client.wait_for_workers(2)
    assert len(before & set(client.run(os.getpid).values())) == 1
    alone = commdet.cluster(GRAPH, effort="best", seed=7)
    assert result.labels.tolist() == alone.labels.tolist()
    assert result.modularity == alone.modularity > commdet.cluster(GRAPH, seed=7).modularity


def test_a_time_limit_ends_the_ensemble(client):
    assert commdet.dask.best(GRAPH, time_limit=0.5).modularity >= commdet.cluster(GRAPH).modularity


def test_a_profile(client):
    layer = planted(500, seed=1)
    options = {"samples": 4, "seeds": 2, "layers": [layer], "fixed": {0: "x", 1: "y"}, "effort": "fast"}
    spread, alone = (each(GRAPH, (0.5, 4), **options) for each in (commdet.dask.profile, commdet.profile))
    assert repr(spread) == repr(alone)
    assert [each.as_dict() for each in spread] == [each.as_dict() for each in alone]


def test_a_large_graph_goes_in_parts(client, folder, monkeypatch):
    (folder / "received").write_text("")
    monkeypatch.setattr(commdet.dask, "_PART_BYTES", 1500)
    for resolution, result in zip([1, 2], commdet.dask.sweep(GRAPH, [1, 2], client=client), strict=True):
        assert result.as_dict() == commdet.cluster(GRAPH, resolution=resolution).as_dict()
    assert len((folder / "received").read_text().split()) > 4
    assert not any(name.startswith("commdet") for name in client.cluster.scheduler.worker_plugins)
