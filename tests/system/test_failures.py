"""Ctrl-C, a full disk and a file past a limit each give one true line."""

import os
import signal
import subprocess
import sys
import time

import pytest

# The command line's own handling, around a map whose workers say when they are at work.
LONG_MAP = """
import signal, sys, time
from pathlib import Path
from catchgrid import cli
from catchgrid.parallel import Workers, parallel_map

def work(_):
    Path("begun").touch()
    time.sleep(0.01)

def application(*_, **__):
    parallel_map(work, range(3000), Workers(jobs=2))

# A shell starts its background jobs with interrupts ignored.
signal.signal(signal.SIGINT, signal.default_int_handler)
cli._application = lambda: application
sys.exit(cli.main())
"""
SLOW_START = """
import sys, time
if "--process-name" in sys.orig_argv:
    open("starting", "w").close()
    time.sleep(0.5)
"""


@pytest.mark.parametrize("moment", ["starting", "begun"])
def test_ctrl_c_among_workers(tmp_path, moment):
    # A worker is caught in its imports, which take a second or more for a real fit.
    (tmp_path / "sitecustomize.py").write_text(SLOW_START)
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(tmp_path), *sys.path])}
    command = [sys.executable, "-c", LONG_MAP]
    with subprocess.Popen(
        command,
        cwd=tmp_path,
        env=environment,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    ) as process:
        while not (tmp_path / moment).exists() and process.poll() is None:
            time.sleep(0.01)
        os.killpg(process.pid, signal.SIGINT)
        assert process.communicate(timeout=60)[1] == "Interrupted.\n"
    assert process.returncode == 130


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
def test_a_full_disk(module_database, cli):
    with open("/dev/full", "w") as full:  # noqa: PTH123
        command = [sys.executable, "-m", "catchgrid", "sql", "SELECT 1"]
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True, check=False)
    assert done.returncode == 1
    assert done.stderr.startswith("error: No space left on device. Free some space")
    assert done.stderr.count("\n") == 1
    servers_disk = "DO $$ BEGIN RAISE 'could not extend file' USING ERRCODE = 'disk_full'; END $$"
    assert "disk of the database server is full" in cli("sql", servers_disk, expect=1).err


def test_too_many_title_rows_are_named(module_database, cli, tmp_path):
    path = tmp_path / "tac.csv"
    path.write_text("a note\n" * 100 + "year,species,tac_t\n2001,FLT,100\n")
    assert "At most 99 rows" in cli("load", "tac", path, expect=2).err
    path.write_text("a note\n" * 99 + "year,species,tac_t\n2001,FLT,100\n")
    cli("load", "tac", path, expect=0)


def test_a_no_break_space_in_a_map_is_a_space(module_database, cli, tmp_path):
    (tmp_path / "tac.csv").write_text("year,species,Our limit\n2002,LIN,70\n")
    (tmp_path / "map.toml").write_text('columns.tac_t = "Our\u00a0limit"', encoding="utf-8")
    cli("load", "tac", tmp_path / "tac.csv", "--map", tmp_path / "map.toml", expect=0)
    assert cli("sql", "SELECT tac_t FROM pub.tac WHERE year = 2002").out == "tac_t\n70\n"
