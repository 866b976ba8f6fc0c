"""The progress bar, on a real pseudo-terminal and off one."""

import os
import subprocess
import sys

import pytest

RUN = """
import time
from catchgrid.messages import inform
from catchgrid.parallel import Workers
from catchgrid.processes import is_safe_to_fork
from catchgrid.runner.context import Context
from catchgrid.runner.progress import progress_bar

with progress_bar("[red]perch") as progress:
    context = Context(None, Workers(jobs=1), progress)
    time.sleep(1.6)
    inform("a note")
    context.map(abs, range(3), "refits")
    print(context.short_map(lambda _: is_safe_to_fork(), [0], "fleets"), is_safe_to_fork())
print(is_safe_to_fork())
"""

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs a pseudo-terminal and forks")


def test_a_terminal_is_shown_a_clock_and_each_stage_and_forks_stay_safe():
    screen, terminal = os.openpty()
    environment = os.environ | {"TERM": "xterm", "NO_COLOR": "1", "COLUMNS": "100"}
    with subprocess.Popen(
        [sys.executable, "-c", RUN], stdout=subprocess.PIPE, stderr=terminal, env=environment
    ) as process:
        os.close(terminal)
        shown = b""
        try:
            while chunk := os.read(screen, 4096):
                shown += chunk
        except OSError:  # Linux's way of saying that the other end has closed
            os.close(screen)
        assert process.stdout.read() == b"[True] False\nTrue\n"
    before, note, after = shown.decode().partition("a note")
    assert note
    assert "[red]perch" in before
    assert "0:00:01" in before
    assert all(text in after for text in ("refits", "1 of 3", "3 of 3", "fleets"))


def test_a_pipe_is_shown_nothing():
    script = RUN.replace("1.6", "0")
    environment = os.environ | {"FORCE_COLOR": "1"}
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, env=environment, check=True
    )
    assert done.stderr == b"a note\n"
