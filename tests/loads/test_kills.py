"""SIGKILL at random moments, in a cluster of this module's own."""

import multiprocessing
import os
import random
import signal
import time
from contextlib import suppress

import pytest

from benchmarks.loads.export import write_export
from catchgrid.database import connect
from catchgrid.db.cluster import Cluster
from catchgrid.db.connection import URL_VARIABLE
from catchgrid_etl.postgres import Lock, column, take_lock
from tests.loads import killing

KILLS = 20
ROWS = 1000
STATE = """SELECT (SELECT count(*) FROM pub.loads), (SELECT count(*) FROM raw.task2_stratum),
    (SELECT count(*) FROM raw.task2_series), (SELECT sum(effort) FROM pub.task2)"""


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    folder = tmp_path_factory.mktemp("killed")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("CATCHGRID_HOME", str(folder))
        patch.delenv(URL_VARIABLE, raising=False)
        with connect() as connection:
            # What a killed process wrote is safe with the kernel, and recovery is much quicker so.
            connection.execute("ALTER SYSTEM SET fsync = off")
        yield Cluster(folder)
    Cluster(folder).stop()


def settled_state():
    """Connecting restarts a dead cluster, and the lock waits for a dead loader's server process."""
    with connect() as connection, connection.transaction():
        take_lock(connection, Lock.LOAD)
        return connection.execute(STATE).fetchone()


def load_and_kill(cluster, path, victim, delay_s):
    """Whether the loader saw its load committed, and the seconds until that or the kill."""
    processes = multiprocessing.get_context("forkserver")
    processes.set_forkserver_preload([killing.__name__])
    ours, theirs = processes.Pipe()
    loader = processes.Process(target=killing.load, args=(cluster.url(), path, theirs))
    loader.start()
    assert ours.poll(120)
    with connect() as watcher:
        server = [cluster.server_pid(), *column(watcher, "SELECT pid FROM pg_stat_activity")]
    ours.recv()
    ours.send("go")
    began = time.monotonic()
    ours.poll(delay_s)
    lasted_s = time.monotonic() - began
    for pid in [loader.pid] if victim == "loader" else server:
        with suppress(ProcessLookupError):
            os.kill(pid, signal.SIGKILL)
    loader.join()
    while victim == "database" and cluster.server_pid():
        time.sleep(0.01)
    return ours.poll(), lasted_s


@pytest.mark.parametrize("victim", ["loader", "database"])
def test_a_killed_load_is_whole_or_absent(cluster, tmp_path, victim):
    chance = random.Random(victim)
    path = tmp_path / "task2.csv"
    before, span_s, absent = settled_state(), 120, 0
    for turn in range(KILLS + 1):
        true_effort = write_export(path, ROWS, chance.randrange(2**30))
        # The first turn only finds how long a load takes.
        delay_s = chance.uniform(0, 1.2) * span_s if turn else span_s
        confirmed, lasted_s = load_and_kill(cluster, path, victim, delay_s)
        span_s = lasted_s if confirmed else span_s
        after = settled_state()
        if after == before:
            assert not confirmed
            absent += 1
        else:
            loads, strata, _, effort = after
            assert (loads, strata - before[1], effort) == (before[0] + 1, 825, true_effort)
        before = after
    assert absent >= 3
