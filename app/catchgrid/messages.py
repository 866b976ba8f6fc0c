"""Progress and warnings for the user. They go to standard error; results go to standard output."""

import sys


def inform(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def warn(text: str) -> None:
    inform(f"warning: {text}")
