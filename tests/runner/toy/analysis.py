"""An analysis that does what its settings say, for tests of the runner."""

import time

import pandas as pd

from catchgrid.runner.analysis import Analysis, Outcome, Screened, Settings
from catchgrid_etl.errors import InputError
from catchgrid_etl.findings import check
from catchgrid_etl.settings import Section


class Model(Section):
    depth_m: float = 1


class ToySettings(Settings):
    value: int
    model: Model | None = None
    trouble: str = ""
    reads: tuple[str, ...] = ()
    warns: bool = True


def run(settings, context):
    if settings.trouble == "input":
        raise InputError("no such species")
    if settings.trouble == "slow":
        time.sleep(60)
    pieces = [pd.DataFrame({"value": [settings.value]})]
    if settings.trouble == "write":
        pieces.append(pd.DataFrame({"value": ["not a number"]}))
    findings = [
        check("converged", True, subject="CHN"),
        check("converged", not settings.warns, "Fell back.", subject="BRA", share=0.25),
    ]
    screening = [Screened("CHN", "on land", 2, 8)]
    return Outcome({"result.toy": iter(pieces)}, findings, screening, pieces[0])


ANALYSIS = Analysis(
    ToySettings,
    run,
    loads=lambda settings: ["tac"],
    template='kind = "toy"',
    analyses=lambda settings: settings.reads,
)
