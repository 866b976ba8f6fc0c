"""How other processes are started: when a fork is safe, and who answers Ctrl-C."""

import os
import signal
import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager


def is_safe_to_fork() -> bool:
    """Tell whether this process may be copied by a fork.

    A fork has only the calling thread, so a lock that another held would never be freed. JAX has
    threads that Python cannot count, and so have macOS's own libraries.
    """
    can_fork = sys.platform == "linux" and hasattr(os, "fork")
    return can_fork and threading.active_count() == 1 and "jax" not in sys.modules


def ignore_interrupts() -> None:
    """In a worker, leave Ctrl-C to the parent, which stops its workers and says so once."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)


@contextmanager
def interrupts_held() -> Iterator[None]:
    """Start processes that Ctrl-C cannot reach even before they have begun to ignore it."""
    # A new process inherits the signals that its thread holds back. Windows cannot hold any.
    hold = getattr(signal, "pthread_sigmask", None)
    held_before = hold(signal.SIG_BLOCK, {signal.SIGINT}) if hold else None
    try:
        yield
    finally:
        if hold:
            hold(signal.SIG_SETMASK, held_before)


@contextmanager
def forking() -> Iterator[None]:
    """Surround the making of forks, which Ctrl-C will never reach: their parent stops them."""
    with interrupts_held(), warnings.catch_warnings():
        # Python warns of the idle threads of Arrow and BLAS, which both allow for forks.
        warnings.simplefilter("ignore", DeprecationWarning)
        yield
