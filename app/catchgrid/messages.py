"""Progress and warnings for the user. They go to standard error; results go to standard output."""

import sys

# The shells' status for a program that Ctrl-C has ended.
INTERRUPTED = 130


def inform(text: str) -> None:
    """Tell the user what is going on."""
    print(text, file=sys.stderr, flush=True)


def warn(text: str) -> None:
    """Tell the user of something that may make a result wrong."""
    inform(f"warning: {text}")


def interrupted() -> int:
    """Acknowledge a Ctrl-C, and give the exit status for it."""
    inform("Interrupted.")
    return INTERRUPTED
