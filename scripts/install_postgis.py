"""Install PostgreSQL and PostGIS, unless they are not needed.

Usage: python scripts/install_postgis.py [MAJOR_VERSION]

The version defaults to that of an existing private cluster, which no other can open. The system's
package manager is used where it may be. Otherwise conda-forge's build goes into this Python's
environment, which needs no root.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

from catchgrid.db.cluster import Cluster, home
from catchgrid.db.connection import URL_VARIABLE
from catchgrid.db.postgres import find_programs
from catchgrid.messages import inform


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


def install_from_system(major: int | None) -> None:
    if shutil.which("apt-get"):
        run("apt-get", "update", "-qq")
        server = f"postgresql-{major or debian_postgresql_version()}"
        apt = ("env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "install", "-y", "-qq")
        packages = (server, f"{server}-postgis-3", f"{server}-postgis-3-scripts")
        run(*apt, "--no-install-recommends", *packages)
    elif shutil.which("dnf"):
        inform("Installing with dnf is untested.")
        run("dnf", "install", "-y", "postgresql-server", "postgis")
    elif shutil.which("brew"):
        inform("Installing with Homebrew is untested.")
        run("brew", "install", f"postgresql@{major or 17}", "postgis", as_root=False)


def find_conda() -> str | None:
    """Find conda or one of its kin. Where it is a shell function, a variable names the program."""
    names = [
        os.environ.get("MAMBA_EXE"),
        "micromamba",
        "mamba",
        os.environ.get("CONDA_EXE"),
        "conda",
    ]
    return next((found for name in names if name and (found := shutil.which(name))), None)


def install_from_conda(major: int | None) -> None:
    conda = find_conda()
    if conda:
        folder = Path(sys.prefix, f"postgresql{major or ''}")
        channel = ("--override-channels", "--channel", "conda-forge")
        packages = (f"postgresql={major}" if major else "postgresql", "postgis")
        run(
            conda,
            "create",
            "--yes",
            "--quiet",
            "--prefix",
            str(folder),
            *channel,
            *packages,
            as_root=False,
        )


def main(arguments: list[str]) -> int:
    if not arguments and os.environ.get(URL_VARIABLE):
        return 0
    if len(arguments) > 1 or not all(map(str.isdecimal, arguments)):
        inform("Usage: python scripts/install_postgis.py [MAJOR_VERSION]")
        return 2
    if sys.platform == "win32":
        inform(f"On Windows, install PostgreSQL and PostGIS yourself, and set {URL_VARIABLE}.")
        return 1
    cluster = Cluster(home())
    major = cluster.major_version() if cluster.exists() else None
    if arguments:
        major = int(arguments[0])
    wanted = f"PostgreSQL {major or '14 or later'} with PostGIS"
    if find_programs(major, cluster.remembered_programs()):
        return 0

    inform(f"{wanted} was not found, so it will be installed.")
    ways = [install_from_system, install_from_conda]
    if os.geteuid() != 0:
        ways.reverse()  # sudo is then the last resort
    for install in ways:
        try:
            install(major)
        except (OSError, subprocess.CalledProcessError) as error:
            inform(f"error: {error}")
        if find_programs(major):
            return 0
    inform(f"Install {wanted} yourself, or set {URL_VARIABLE}.")
    return 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
