"""The private PostgreSQL cluster that serves when no server is named."""

import os
import secrets
import shutil
import socket
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from platformdirs import user_data_path

from catchgrid.db import postgres
from catchgrid.messages import inform
from catchgrid_etl.errors import CatchgridError

OWNER = "catchgrid"
DATABASE = "catchgrid"
# Five seconds in all, which is ample for a crashed server's workers to end.
_START_TRIES = 20
_START_PAUSE_S = 0.25
# No process has the highest id that PostgreSQL can read.
_NO_PROCESS_ID = 2**31 - 1
_SETTINGS = """
listen_addresses = '127.0.0.1'
unix_socket_directories = ''
shared_buffers = 256MB
max_wal_size = 4GB
work_mem = 64MB
random_page_cost = 1.1
jit = off
"""


def home() -> Path:
    """Give the folder of the private cluster."""
    chosen = os.environ.get("CATCHGRID_HOME")
    return Path(chosen).expanduser().resolve() if chosen else user_data_path("catchgrid")


@dataclass(frozen=True)
class Cluster:
    """A cluster in `folder`: its data, its generated password and its remembered port."""

    folder: Path

    @property
    def data(self) -> Path:
        return self.folder / "data"

    def exists(self) -> bool:
        return (self.data / "PG_VERSION").exists()

    def url(self, database: str = DATABASE) -> str:
        """Give the owner's connection string, password included."""
        password = (self.folder / "password").read_text().strip()
        return f"postgresql://{OWNER}:{password}@127.0.0.1:{self._port()}/{database}"

    def server_pid(self) -> int | None:
        """Give the server's process id, or None if it is not running."""
        try:
            pid = int((self.data / "postmaster.pid").read_text().split()[0])
            os.kill(pid, 0)
        except (OSError, ValueError, IndexError):
            return None
        return pid if _is_postgres(pid) else None

    def start(self) -> None:
        """Create the cluster if need be, and see that it is running."""
        with self._locked():
            if not self.exists():
                self._create()
            if self.server_pid() is None:
                self._launch()

    def stop(self) -> bool:
        """Stop the server, and say whether it was running."""
        if self.server_pid() is None:
            return False
        with self._locked():
            _check(self._pg_ctl("stop", "--mode=fast"), "stop")
        return True

    @contextmanager
    def _locked(self) -> Iterator[None]:
        """Keep other commands from creating, starting or stopping the cluster meanwhile."""
        # Imported here because Windows lacks it, and needs none to use a named server.
        import fcntl

        self.folder.mkdir(parents=True, exist_ok=True, mode=0o700)
        with (self.folder / "lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            yield

    def _create(self) -> None:
        """Make the data folder, with an owner who has a generated password and a database."""
        initdb = postgres.find_programs() / "initdb"
        inform(f"Creating a private PostGIS database in {self.folder}")
        # Built aside and renamed, so that an interrupted start leaves no half-made cluster.
        draft = self.folder / "data.new"
        shutil.rmtree(draft, ignore_errors=True)
        draft.mkdir(mode=0o700)
        account = postgres.service_account()
        if account:
            os.chown(draft, account.pw_uid, account.pw_gid)
        options = (f"--username={OWNER}", "--encoding=UTF8", "--locale=C", "--no-sync")
        _check(postgres.run_on_data(initdb, draft, *options, "--auth=reject"), "be created")
        password = secrets.token_hex(24)
        # Given on standard input, so that it is in no process list or temporary file.
        script = (
            "SET password_encryption = 'scram-sha-256';\n"
            f"ALTER ROLE {OWNER} PASSWORD '{password}';\nCREATE DATABASE {DATABASE};\n"
        )
        _check(postgres.run_single_user(initdb.parent, draft, script), "be created")
        (draft / "pg_hba.conf").write_text("host all all 127.0.0.1/32 scram-sha-256\n")
        with (draft / "postgresql.conf").open("a") as settings:
            settings.write(_SETTINGS)
        write_private(self.folder / "password", password)
        draft.rename(self.data)

    def _launch(self) -> None:
        """Start the server, on its remembered port if that is free."""
        # After a crash the old server's workers take a moment to let go of its memory.
        for _ in range(_START_TRIES):
            write_private(self.folder / "port", str(self._free_port()))
            self._disown_dead_server()
            done = self._pg_ctl("start", "--log={data}/server.log", "-o", f"-p {self._port()}")
            if done.returncode == 0:
                return
            time.sleep(_START_PAUSE_S)
        raise CatchgridError(f"The private database did not start; see {self.data}/server.log.")

    def _disown_dead_server(self) -> None:
        """Blank a process id that has passed to another program, or that nothing has reaped.

        PostgreSQL would take it for a live server. The rest of the file stays, as it guards
        against old workers that still hold the shared memory.
        """
        lock = self.data / "postmaster.pid"
        if lock.exists() and self.server_pid() is None:
            rest = lock.read_text().partition("\n")[2]
            lock.write_text(f"{_NO_PROCESS_ID}\n{rest}")

    def _pg_ctl(self, *arguments: str) -> subprocess.CompletedProcess[str]:
        programs = postgres.find_programs((self.data / "PG_VERSION").read_text().strip())
        return postgres.run_on_data(programs / "pg_ctl", self.data, "--wait", *arguments)

    def _port(self) -> int:
        remembered = self.folder / "port"
        return int(remembered.read_text()) if remembered.exists() else 0

    def _free_port(self) -> int:
        """Find a port to listen on: the remembered one, or else any."""
        with socket.socket() as probe:
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            try:
                probe.bind(("127.0.0.1", self._port()))
            except OSError:
                probe.bind(("127.0.0.1", 0))
                inform(f"Port {self._port()} is taken; using {probe.getsockname()[1]} from now on.")
            return int(probe.getsockname()[1])


def _is_postgres(pid: int) -> bool:
    """Tell whether a live process is PostgreSQL. Without /proc, it is taken to be."""
    if not Path("/proc/self").exists():
        return True
    try:
        return b"postgres" in Path(f"/proc/{pid}/cmdline").read_bytes()
    except OSError:
        return False


def write_private(path: Path, text: str) -> None:
    """Write a line to a file that only its owner can read, whole or not at all."""
    draft = path.with_suffix(".new")
    draft.touch(mode=0o600)
    draft.write_text(text + "\n")
    draft.replace(path)


def _check(done: subprocess.CompletedProcess[str], action: str) -> None:
    if done.returncode != 0:
        reason = " ".join(done.stderr.split())
        raise CatchgridError(f"The private database could not {action}: {reason}")
