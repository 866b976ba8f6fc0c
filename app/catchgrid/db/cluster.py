"""The private PostgreSQL cluster that serves when no server is named."""

import os
import secrets
import shutil
import signal
import socket
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from catchgrid.db import postgres
from catchgrid.messages import inform
from catchgrid_etl.errors import CatchgridError

OWNER = "catchgrid"
DATABASE = "catchgrid"
# Five seconds in all, which is ample for a crashed server's workers to end.
_START_TRIES = 20
_START_PAUSE_S = 0.25
_STOP_WAIT_S = 60
_STOP_PAUSE_S = 0.02
# A server that has just failed for want of space may have given back a 16 MB file of its log.
_FULL_DISK_BYTES = 32 * 2**20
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
    if chosen:
        return Path(chosen).expanduser().resolve()
    from platformdirs import user_data_path

    return user_data_path("catchgrid")


@dataclass(frozen=True)
class Cluster:
    """A cluster in `folder`: its data, its generated password, and its port and programs."""

    folder: Path

    @property
    def data(self) -> Path:
        return self.folder / "data"

    def exists(self) -> bool:
        return (self.data / "PG_VERSION").exists()

    def major_version(self) -> int:
        """Give the version of PostgreSQL that made the data, and that alone can open it."""
        return int(_read(self.data / "PG_VERSION"))

    def remembered_programs(self) -> list[Path]:
        """List the `bin` folder that last ran the cluster, which may no longer be on the path."""
        remembered = self.folder / "programs"
        return [Path(_read(remembered))] if remembered.exists() else []

    def lack_of_space(self) -> str:
        """Say that the cluster's disk is full, as a sentence to add to an error; "" if not."""
        if not self.folder.exists() or shutil.disk_usage(self.folder).free >= _FULL_DISK_BYTES:
            return ""
        return f" The disk of {self.folder} is full; free some space."

    def url(self, database: str = DATABASE) -> str:
        """Give the owner's connection string, password included."""
        password = _read(self.folder / "password")
        return f"postgresql://{OWNER}:{password}@127.0.0.1:{self._port()}/{database}"

    def server_pid(self) -> int | None:
        """Give the server's process id, or None if it is not running."""
        try:
            pid = int((self.data / "postmaster.pid").read_bytes().split()[0])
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
        _require_unix()
        if self.server_pid() is None:
            return False
        with self._locked():
            # PostgreSQL's "fast" shutdown, as pg_ctl asks for it. The programs may have gone.
            if pid := self.server_pid():
                os.kill(pid, signal.SIGINT)
            deadline = time.monotonic() + _STOP_WAIT_S
            while self.server_pid() is not None:
                if time.monotonic() > deadline:
                    raise CatchgridError(f"The server did not stop; see {self.data}/server.log.")
                time.sleep(_STOP_PAUSE_S)
        return True

    @contextmanager
    def _locked(self) -> Iterator[None]:
        """Keep other commands from creating, starting or stopping the cluster meanwhile."""
        _require_unix()
        import fcntl

        self.folder.mkdir(parents=True, exist_ok=True, mode=0o700)
        with (self.folder / "lock").open("wb") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            yield

    def _create(self) -> None:
        """Make the data folder, with an owner who has a generated password and a database."""
        programs = postgres.find_programs()
        if programs is None:
            raise CatchgridError(
                "PostgreSQL with PostGIS was not found. Install it (`make setup` does), or set "
                "CATCHGRID_DATABASE_URL to a server that has it."
            )
        inform(f"Creating a private PostGIS database in {self.folder}")
        # Built aside and renamed, so that an interrupted start leaves no half-made cluster.
        draft = self.folder / "data.new"
        shutil.rmtree(draft, ignore_errors=True)
        draft.mkdir(mode=0o700)
        account = postgres.service_account()
        if account:
            os.chown(draft, account.pw_uid, account.pw_gid)
        options = (f"--username={OWNER}", "--encoding=UTF8", "--locale=C", "--no-sync")
        _check_created(postgres.run_on_data(programs / "initdb", draft, *options, "--auth=reject"))
        password = secrets.token_hex(24)
        # Given on standard input, so that it is in no process list or temporary file.
        script = (
            "SET password_encryption = 'scram-sha-256';\n"
            f"ALTER ROLE {OWNER} PASSWORD '{password}';\nCREATE DATABASE {DATABASE};\n"
        )
        _check_created(postgres.run_single_user(programs, draft, script))
        (draft / "pg_hba.conf").write_text("host all all 127.0.0.1/32 scram-sha-256\n")
        with (draft / "postgresql.conf").open("a") as settings:
            settings.write(_SETTINGS)
        write_private(self.folder / "password", password)
        draft.rename(self.data)

    def _launch(self) -> None:
        """Start the server, on its remembered port if that is free."""
        pg_ctl = self._programs() / "pg_ctl"
        # After a crash the old server's workers take a moment to let go of its memory.
        for _ in range(_START_TRIES):
            port = self._free_port()
            if port != self._port():
                write_private(self.folder / "port", str(port))
            self._disown_dead_server()
            options = ("--wait", "--log={data}/server.log", "-o", f"-p {port}")
            if postgres.run_on_data(pg_ctl, self.data, "start", *options).returncode == 0:
                return
            time.sleep(_START_PAUSE_S)
        raise CatchgridError(
            f"The private database did not start; see {self.data}/server.log.{self.lack_of_space()}"
        )

    def _disown_dead_server(self) -> None:
        """Blank a process id that has passed to another program, or that nothing has reaped.

        PostgreSQL would take it for a live server. The rest of the file stays, as it guards
        against old workers that still hold the shared memory.
        """
        lock = self.data / "postmaster.pid"
        if lock.exists() and self.server_pid() is None:
            rest = lock.read_text().partition("\n")[2]
            lock.write_text(f"{_NO_PROCESS_ID}\n{rest}")

    def _programs(self) -> Path:
        """Find the programs of the data's own version, and remember where they are."""
        major = self.major_version()
        remembered = self.remembered_programs()
        programs = postgres.find_programs(major, remembered)
        if programs is None:
            raise CatchgridError(
                f"The private database in {self.folder} is intact, but only PostgreSQL {major} can "
                f"open it, and {major} with PostGIS is not installed. Install it (`make setup` "
                "does) or put its bin folder on the PATH. To move on to a newer version, then run "
                "`catchgrid db backup FILE`, set CATCHGRID_HOME to a new folder, and run "
                "`catchgrid db restore FILE`."
            )
        if [programs] != remembered:
            write_private(self.folder / "programs", str(programs))
        return programs

    def _port(self) -> int:
        remembered = self.folder / "port"
        return int(_read(remembered)) if remembered.exists() else 0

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


def _require_unix() -> None:
    """Explain that there is no private cluster where its modules are missing, as on Windows."""
    try:
        import fcntl  # noqa: F401
        import pwd  # noqa: F401
    except ImportError:
        raise CatchgridError(
            "On Windows catchgrid has no private database. Install PostgreSQL with PostGIS, or use "
            "a server that has them, and set CATCHGRID_DATABASE_URL to "
            "postgresql://USER:PASSWORD@HOST:PORT/DATABASE."
        ) from None


def _read(path: Path) -> str:
    return path.read_text(encoding="utf-8").strip()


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
    draft.write_text(text + "\n", encoding="utf-8")
    draft.replace(path)


def _check_created(done: subprocess.CompletedProcess[str]) -> None:
    if done.returncode != 0:
        reason = " ".join(done.stderr.split())
        raise CatchgridError(f"The private database could not be created: {reason}")
