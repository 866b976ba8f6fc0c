"""One small invented stock, and ways to vary its analysis and its files."""

import shutil
import tempfile
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd

from catchgrid.analyses.stock.fitting.fit import cold_start
from catchgrid.analyses.stock.fitting.grid import cells_of, data_of
from catchgrid.analyses.stock.prepare.inputs import StockInputs
from catchgrid.analyses.stock.prepare.pipeline import prepare
from catchgrid.runner.files import check_settings
from catchgrid.simulate.stock.designs import SMALL
from catchgrid_etl.stock.folder import read_folder


def small(changes=""):
    """The small stock's settings, with some lines of TOML laid over them."""
    return check_settings(_laid_over(tomllib.loads(SMALL.analysis), tomllib.loads(changes)))


def bluefin(changes=""):
    return check_settings({"kind": "stock", "name": "sbt"} | tomllib.loads(changes))


def _laid_over(below, above):
    return below | {
        key: _laid_over(below[key], value) if isinstance(below.get(key), dict) else value
        for key, value in above.items()
    }


def inputs_of(folder):
    return StockInputs(**read_folder(folder).frames())


def bluefin_inputs(reference_data):
    """The commission's tables, which the reference data keep in two folders."""
    with tempfile.TemporaryDirectory() as folder:
        extras = [reference_data / "sbt_commission" / name for name in ("catch_UA.csv", "GTs.csv")]
        for file in [*(reference_data / "sbt").iterdir(), *extras]:
            shutil.copyfile(file, Path(folder) / file.name)
        return inputs_of(Path(folder))


def first_cell(settings, inputs):
    """The model, and the data of its first cell."""
    model = prepare(settings, inputs)
    return model, data_of(model, cells_of(settings, model)[0])


def somewhere(model, seed=1):
    """Parameters with no special values among them, for a stock that is well fished."""
    start = cold_start(model)
    start[: model.shape.regimes] = np.log(70_000)
    return start + np.random.default_rng(seed).normal(0, 0.15, len(start))


def edited(folder, to, **changes):
    """A copy of a folder. Each change is a file's new text, a function of its frame, or None."""
    shutil.copytree(folder, to, copy_function=shutil.copyfile)
    to.chmod(0o755)
    for name, change in changes.items():
        path = to / f"{name}.csv"
        if change is None:
            path.unlink()
        elif isinstance(change, str):
            path.write_text(change, encoding="utf-8")
        else:
            change(pd.read_csv(path)).to_csv(path, index=False)
    return to
