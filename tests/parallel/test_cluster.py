"""A real Dask scheduler and two workers, each a process of its own on loopback."""

import json
import os
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import pytest

from catchgrid import gam, parallel
from catchgrid.parallel import Workers, parallel_map
from catchgrid_etl.errors import CatchgridError
from tests.parallel import jobs

_LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def _wait_for(condition):
    deadline = time.monotonic() + 120
    while not (found := condition()):
        assert time.monotonic() < deadline, "the cluster did not answer"
        time.sleep(0.05)
    return found


class Cluster:
    def __init__(self, folder):
        self.folder, self.processes = folder, []

    def start(self):
        file = self.folder / "scheduler.json"
        self.scheduler = self._start("scheduler", "--port", "0", "--scheduler-file", file)
        text = _wait_for(
            lambda: file.exists() and file.read_text().endswith("}") and file.read_text()
        )
        self.address = json.loads(text)["address"]
        options = ["--no-nanny", "--nthreads", "1", "--local-directory", self.folder]
        self.workers = [self._start("worker", self.address, *options) for _ in range(2)]
        with parallel._connect(self.address) as client:
            client.wait_for_workers(2, timeout=120)

    def _start(self, role, *arguments):
        path = [str(Path(__file__).parents[2]), os.environ.get("PYTHONPATH", "")]
        process = subprocess.Popen(
            [sys.executable, "-m", f"distributed.cli.dask_{role}", *_LOOPBACK, *arguments],
            env={**os.environ, "PYTHONPATH": os.pathsep.join(path)},
            stderr=subprocess.DEVNULL,
        )
        self.processes.append(process)
        return process


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """Shared, and the tests below take it apart in their order."""
    cluster = Cluster(tmp_path_factory.mktemp("dask"))
    try:
        cluster.start()
        yield cluster
    finally:
        for process in cluster.processes:
            process.kill()
            process.wait()


def test_items_and_errors_cross_the_cluster_as_themselves(cluster):
    workers = Workers(scheduler=cluster.address)
    # Dask would take a tuple that starts with a function for a task, and equal items for one.
    assert parallel_map(len, [(abs, -1), (abs, -1), "abc"], workers) == [2, 2, 3]
    with pytest.raises(gam.DataError, match="no column 'absent'"):
        parallel_map(jobs.misfit, ["x", "absent"], workers)


def test_a_worker_killed_part_way_changes_no_result(cluster, tmp_path):
    (victim, survivor), done = cluster.workers, []
    work, workers = partial(jobs.fit_when_let, tmp_path), Workers(scheduler=cluster.address)
    with ThreadPoolExecutor(1) as thread:
        running = thread.submit(parallel_map, work, range(8), workers, done.append)
        try:
            _wait_for(lambda: len(list(tmp_path.glob("started-*"))) == 2)
            victim.kill()
            victim.wait()
        finally:
            (tmp_path / "go").touch()
        processes, results = zip(*running.result(120), strict=True)
    assert (tmp_path / f"started-{victim.pid}").exists()
    assert set(processes) == {survivor.pid}
    assert list(results) == parallel_map(jobs.fit, range(8), Workers(jobs=1))
    assert sorted(done) == list(range(8))


def test_a_scheduler_without_workers_is_an_error_not_a_wait_for_ever(cluster, monkeypatch):
    for worker in cluster.workers:
        worker.kill()
        worker.wait()
    monkeypatch.setattr(parallel, "_NO_WORKER_SECONDS", 0.3)
    with pytest.raises(CatchgridError, match="has no workers"):
        parallel_map(abs, [1], Workers(scheduler=cluster.address))


def test_losing_the_scheduler_is_an_error(cluster, monkeypatch):
    wait = parallel._wait

    def kill_then_wait(*arguments):
        cluster.scheduler.kill()
        return wait(*arguments)

    monkeypatch.setattr(parallel, "_wait", kill_then_wait)
    monkeypatch.setattr(parallel, "_CONNECT_SECONDS", 2)
    with pytest.raises(CatchgridError, match="lost the Dask scheduler"):
        parallel_map(time.sleep, [60], Workers(scheduler=cluster.address))


def test_an_address_where_no_scheduler_listens_is_named(monkeypatch):
    monkeypatch.setattr(parallel, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        with pytest.raises(CatchgridError, match=f"cannot reach a Dask scheduler at {address}"):
            parallel_map(abs, [1], Workers(scheduler=address))
