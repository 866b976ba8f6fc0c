"""Install PostgreSQL and PostGIS with the system's package manager, unless they are not needed."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

from catchgrid.db.connection import URL_VARIABLE
from catchgrid.db.postgres import find_programs
from catchgrid.messages import inform
from catchgrid_etl.errors import CatchgridError


def is_present() -> bool:
    try:
        find_programs()
    except CatchgridError:
        return False
    return True


def run(*command: str, as_root: bool = True) -> None:
    sudo = ["sudo"] if as_root and os.geteuid() != 0 else []
    inform(f"+ {shlex.join([*sudo, *command])}")
    subprocess.run([*sudo, *command], check=True, stdout=sys.stderr)


def debian_postgresql_version() -> str:
    """The newest PostgreSQL that is installed, or else the one that the distribution offers."""
    installed = [path.parents[1].name for path in Path("/usr/lib/postgresql").glob("*/bin/initdb")]
    if installed:
        return max(installed, key=float)
    depends = subprocess.check_output(["apt-cache", "depends", "postgresql"], text=True)
    return re.findall(r"postgresql-(\d+)", depends)[0]


def install() -> None:
    if shutil.which("apt-get"):
        run("apt-get", "update", "-qq")
        server = f"postgresql-{debian_postgresql_version()}"
        apt = ("env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "install", "-y", "-qq")
        packages = (server, f"{server}-postgis-3", f"{server}-postgis-3-scripts")
        run(*apt, "--no-install-recommends", *packages)
    elif shutil.which("dnf"):
        inform("Installing with dnf is untested.")
        run("dnf", "install", "-y", "postgresql-server", "postgis")
    elif shutil.which("brew"):
        inform("Installing with Homebrew is untested.")
        run("brew", "install", "postgresql@17", "postgis", as_root=False)


def main() -> int:
    if os.environ.get(URL_VARIABLE) or is_present():
        return 0
    inform(f"PostGIS was not found and {URL_VARIABLE} is not set, so PostGIS will be installed.")
    try:
        install()
    except (OSError, subprocess.CalledProcessError) as error:
        inform(f"error: {error}")
    if is_present():
        return 0
    inform(f"Install PostgreSQL 14+ and PostGIS 3.2+ yourself, or set {URL_VARIABLE}.")
    return 1


if __name__ == "__main__":
    sys.exit(main())
