"""Make a Python on Linux lack what Windows lacks, and refuse what Windows refuses.

Python imports this as it starts, in every process that has this folder on its PYTHONPATH.
"""

import errno
import multiprocessing.context
import os
import re
import signal
import subprocess  # noqa: F401  Its own use of Unix is settled first.
import sys
import time
from contextlib import suppress
from pathlib import Path

UNIX_ONLY = {
    os: "fork forkpty getuid geteuid getgid getegid setuid setsid getpgid killpg chown fchown "
    "fchmod mkfifo nice getloadavg sched_getaffinity sched_setaffinity",
    signal: "SIGKILL SIGHUP SIGALRM SIGUSR1 SIGUSR2 SIGPIPE SIGQUIT alarm setitimer pause",
    time: "tzset",
}
for module in ("fcntl", "pwd", "grp", "resource", "termios", "tty", "pty", "syslog"):
    sys.modules[module] = None
for module, names in UNIX_ONLY.items():
    for name in names.split():
        delattr(module, name)
del multiprocessing.context._concrete_contexts["fork"]
del multiprocessing.context._concrete_contexts["forkserver"]

ILLEGAL_NAME = re.compile(r'[<>:"|?*\\]|[. ]$|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)', re.IGNORECASE)
# The folder to which Windows' rules apply. Libraries keep files of their own in Unix's way.
WATCHED = os.environ["AS_WINDOWS_FOLDER"]


def held_files():
    """Yield the files that this process has open or mapped."""
    for link in Path("/proc/self/fd").iterdir():
        with suppress(OSError):
            yield str(link.readlink())
    for line in Path("/proc/self/maps").read_bytes().splitlines():
        yield os.fsdecode(line.split(maxsplit=5)[-1])


def refuse(path, why):
    # Also printed, in case the error is swallowed.
    print(f"Windows would refuse: {path} {why}", file=sys.stderr)
    raise PermissionError(errno.EACCES, why, path)


def whole_path(path, folder_handle=None):
    folder = f"/proc/self/fd/{folder_handle}" if folder_handle not in (None, -1) else "."
    return str(Path(folder, os.fsdecode(path)).resolve())


def obey_windows(event, arguments):
    if event == "os.remove":
        paths = [whole_path(*arguments)]
    elif event == "os.rename":
        paths = [whole_path(path) for path in arguments[:2]]
    else:
        return
    for path in paths:
        if not path.startswith(WATCHED):
            continue
        if path in held_files():
            refuse(path, "is open")
        if ILLEGAL_NAME.search(Path(path).name):
            refuse(path, "is not a legal name")


sys.addaudithook(obey_windows)
