"""Tell whether this process may be copied by a fork."""

import sys
import threading


def is_safe_to_fork() -> bool:
    """A fork has only the calling thread, so a lock that another held would never be freed.

    JAX has threads that Python cannot count, and so have macOS's own libraries.
    """
    return sys.platform == "linux" and threading.active_count() == 1 and "jax" not in sys.modules
