"""The demo: simulated files go through the same loads and runs as real ones."""

import shutil
import sys
from collections.abc import Sequence
from pathlib import Path

from catchgrid.database import connect
from catchgrid.db.cluster import home
from catchgrid.kinds import simulator_of
from catchgrid.messages import inform, warn
from catchgrid.parallel import Workers
from catchgrid.runner.files import read_settings
from catchgrid.runner.run import run_and_show
from catchgrid.simulate.scenario import Demo
from catchgrid_etl.load import Options, load_file

_NEXT_STEPS = """
The simulated files and analysis files are in {folder}. To look at the results:

  {command} report {name} --out report.html
  {command} qgis --out catchgrid.qgz
  {command} sql "SELECT analysis, kind, status FROM pub.runs"
"""


def run_demo(kinds: Sequence[str], seed: int, workers: Workers) -> None:
    """Simulate, load and analyse a fishery for each kind, and compare with its truth."""
    names = []
    with connect() as connection:
        for kind in kinds:
            print(f"\n== {kind}", flush=True)
            folder = home() / "demo" / kind
            folder.mkdir(parents=True, exist_ok=True)
            demo = simulator_of(kind).demo(folder, seed)
            while demo:
                _load(demo)
                for settings in map(read_settings, demo.analyses):
                    run_and_show(settings, workers)
                    names.append(settings.name)
                print(f"\n{demo.verdict(connection)}", flush=True)
                demo = demo.then
    print(_NEXT_STEPS.format(folder=home() / "demo", command=_command(), name=names[0]))


def _load(demo: Demo) -> None:
    with connect() as connection:
        for kind, path in demo.loads:
            # Another seed's fishery takes the place of the last one whole.
            name = path.stem if kind == "grid" else None
            options = Options(dataset=demo.dataset, mode="replace-all", name=name)
            receipt = load_file(connection, kind, path, options)
            inform(receipt.message)
            for text in receipt.warnings:
                warn(text)


def _command() -> str:
    """Say how the user can call catchgrid, which `make demo` does not put on the path."""
    called = Path(sys.argv[0])
    if called.name == "catchgrid" and not shutil.which("catchgrid"):
        return str(called)
    return "catchgrid"
