"""Forks are tried in a process of their own, since the test runner's may have threads."""

import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="forks are for Linux")

START = """
import os, signal, threading, time
from catchgrid.parallel import Workers
from catchgrid.runner.forks import forked_map

# A shell starts its background jobs with interrupts ignored.
signal.signal(signal.SIGINT, signal.default_int_handler)

def on_two(function, items):
    return forked_map(function, items, Workers(jobs=2), lambda index: None)
"""


def python(code):
    # The output ends only once every process that shares it has ended.
    command = [sys.executable, "-c", START + code]
    return subprocess.run(command, capture_output=True, text=True, timeout=50, check=False)


def test_results_come_in_order_from_forks_that_are_sent_nothing():
    done = python("""
unsendable = threading.Lock()
found = on_two(lambda n: (n * n, unsendable.locked(), os.getppid()), list(range(9)))
print(found == [(n * n, False, os.getpid()) for n in range(9)])
""")
    assert done.stdout == "True\n", done.stderr


def test_no_fork_is_made_beside_another_thread():
    done = python("""
threading.Thread(target=time.sleep, args=[99], daemon=True).start()
os.fork = None
print(on_two(abs, [-1, -2]))
""")
    assert done.stdout == "[1, 2]\n", done.stderr


@pytest.mark.parametrize(
    ("mishap", "said"),
    [
        ("1 / 0", "ZeroDivisionError"),
        ("os._exit(1)", "a worker process died"),
        ("os.kill(os.getppid(), 2)", "KeyboardInterrupt"),
        ("os.kill(os.getppid(), 9)", ""),
    ],
)
def test_a_mishap_ends_every_fork(mishap, said):
    done = python(f"on_two(lambda n: time.sleep(99) if n else {mishap}, [1, 0])")
    assert done.returncode != 0
    assert said in done.stderr
