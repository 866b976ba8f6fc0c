"""Install catchgrid away from the checkout, and run that copy."""

import os
import subprocess
import sys
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[2]
# The dependencies are this environment's, so nothing is downloaded.
OFFLINE = ("--quiet", "--no-deps", "--no-index", "--no-build-isolation", "--no-cache-dir")


def pip(*arguments):
    subprocess.run([sys.executable, "-m", "pip", *map(str, arguments), *OFFLINE], check=True)


def run_installed(folder, *arguments):
    """Run the command that pip put in `folder`, and return what it printed."""
    environment = os.environ | {"PYTHONPATH": str(folder)}

    def run(*command):
        done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    where = "import catchgrid_etl as etl, catchgrid.db.schema as s; print(etl, s.packaged('sql'))"
    assert run(sys.executable, "-c", where).count(str(folder)) == 2
    return run(folder / "bin" / "catchgrid", *arguments)
