"""An analysis that does what its settings say, for tests of the runner."""

import time

import pandas as pd

from catchgrid.runner.analysis import Analysis, Check, Outcome, Screened, Settings
from catchgrid_etl.errors import InputError
from catchgrid_etl.settings import Section


class Model(Section):
    depth_m: float = 1


class ToySettings(Settings):
    value: int
    model: Model | None = None
    trouble: str = ""


def run(settings, context):
    if settings.trouble == "input":
        raise InputError("no such species")
    if settings.trouble == "slow":
        time.sleep(60)
    pieces = [pd.DataFrame({"value": [settings.value]})]
    if settings.trouble == "write":
        pieces.append(pd.DataFrame({"value": ["not a number"]}))
    return Outcome(
        {"result.toy": iter(pieces)},
        [Check("CHN", "converged", "pass"), Check("BRA", "converged", "warn", "Fell back.")],
        [Screened("CHN", "on land", 2, 8)],
        pieces[0],
    )


ANALYSIS = Analysis(ToySettings, run, ("tac",), 'kind = "toy"')
