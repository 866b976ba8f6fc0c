"""Hide part of well-reported fleets' Task II in each way, raise the rest, and print the errors.

With no argument this scores the scoring fleets, on which nothing was tuned. `tuning` scores the
tuning fleets, and `without` scores those again with each refinement taken out in turn.
"""

import sys
from functools import partial
from unittest import mock

import pandas as pd

from benchmarks.effdis.real_files import command, iccat_folder, loaded_database
from catchgrid.analyses.effdis import read
from catchgrid.analyses.effdis.holdout import hiding, trials
from catchgrid.analyses.effdis.model import tuning
from catchgrid.analyses.effdis.model.fallback_gam import FallbackFitter
from catchgrid.analyses.effdis.prepare.pipeline import prepare
from catchgrid.analyses.effdis.raising import gaps
from catchgrid.analyses.effdis.raising.all_fleets import fleet_tasks
from catchgrid.analyses.effdis.settings import EffdisSettings
from catchgrid.runner.context import Context

# Commission, gear, flag, and the first and last year.
TUNING = [
    ("ICCAT", "LL", "CHN", 2003, 2022),
    ("ICCAT", "LL", "BRA", 1978, 1999),
    ("ICCAT", "LL", "TAI", 1985, 2004),
    ("ICCAT", "PS", "CUW", 2003, 2014),
    ("IOTC", "LL", "JPN", 1975, 1994),
    ("IATTC", "LL", "KOR", 1995, 2014),
    ("IATTC", "LL", "TAI", 2000, 2019),
    ("CCSBT", "LL", "TAI", 2002, 2021),
]
SCORING = [
    ("ICCAT", "LL", "TAI", 2005, 2022),
    ("ICCAT", "PS", "EU-ESP", 1993, 2012),
    ("IOTC", "LL", "JPN", 1995, 2014),
    ("IATTC", "LL", "JPN", 2000, 2019),
    ("IATTC", "LL", "CHN", 2005, 2024),
    ("IATTC", "LL", "VUT", 2007, 2024),
    ("WCPFC", "LL", "KOR", 2003, 2022),
    ("WCPFC", "LL", "TAI", 2003, 2022),
    ("CCSBT", "LL", "JPN", 2002, 2021),
]
# The truth is Task II itself, so these commissions' Task I is not needed.
OTHER_FILES = [
    "iotc_japan_longline.csv.gz",
    "PublicLLTunaBillfish.zip",
    "WCPFC_L_PUBLIC_BY_YY_FLAG_1.zip",
    "ccsbt_longline.xlsx",
]
DRAWS = 2
NEVER = 1e12  # a shrinkage or a penalty that lets nothing through
tuned = partial(mock.patch.multiple, tuning)
WITHOUT = {
    "nothing": tuned(BLOCK_POWER=tuning.BLOCK_POWER),
    "the effects on catch rates": tuned(RATE_SHRINKAGE=NEVER),
    "the year's leeway": tuned(YEAR_LEEWAY=0),
    "the effects on usual effort": tuned(EFFORT_SHRINKAGE=NEVER),
    "weights by coverage": tuned(COVERAGE_POWER=0),
    "the silent block": mock.patch.object(gaps, "_silence", lambda reported, usual: 0 * usual),
    "lost cell-months": tuned(USUAL_HOLE_RATE=1),
    "raking to the species": tuned(RAKING_RIDGE=NEVER),
    "the error of silence": tuned(SILENT_SE=0),
    "the error of another mix": tuned(OTHER_MIX_SE=0),
}


def fleet_trials(context, source, gear, flag, first, last):
    settings = EffdisSettings(
        kind="effdis", name="holdout", source=source, gear=gear, flags=[flag], years=(first, last)
    )
    largest = fleet_tasks(prepare(read.read_inputs(settings, context), settings), settings)[0]
    # WCPFC's table is by year, so it has no seasons to hide.
    skipped = ["nothing", *hiding.SEASONS] if source == "WCPFC" else ["nothing"]
    found = trials.trials_of(trials.well_reported(largest), DRAWS)
    return [trial for trial in found if trial.hidden not in skipped]


def beside_ratio(trial):
    return trials.score(trial, ("raked", "ratio"))


def without_each(trial):
    """No refinement changes the GAMs, so each is fitted once."""
    fits, fit = {}, FallbackFitter.fit

    def fit_once(self, y, family, weights):
        key = (family, y.tobytes())
        if key not in fits:
            fits[key] = fit(self, y, family, weights)
        return fits[key]

    rows = []
    with mock.patch.object(FallbackFitter, "fit", fit_once):
        for name, patch in WITHOUT.items():
            with patch:
                rows += [row | {"method": name} for row in trials.score(trial, ("raked",))]
    return rows


def percentages(years):
    """Each fleet, way of hiding and method counts once, however many years it has."""
    years = years.assign(misplaced=years["misplaced"] / years["effort"])
    cases = years.groupby(["fleet", "hidden", "method"], sort=False)
    return cases[["error", "misplaced", "held"]].mean() * 100


def show(cases, by):
    table = cases.groupby([by, "method"], sort=False).mean().unstack(sort=False)
    table.loc["all"] = cases.groupby("method", sort=False).mean().stack().swaplevel()
    table["error", "of ratio's"] = table["error", "raked"] / table["error", "ratio"]
    print(table.dropna(axis="columns").round(2).to_string(), end="\n\n")


def main(mode="scoring"):
    with loaded_database() as connection:
        for name in OTHER_FILES:
            command("load", "task2", iccat_folder().parent / "other_commissions" / name)
        context = Context(connection)
        rows = []
        for fleet in SCORING if mode == "scoring" else TUNING:
            name = " ".join(fleet[:3])
            score = without_each if mode == "without" else beside_ratio
            for found in context.map(score, fleet_trials(context, *fleet), name):
                rows += [row | {"fleet": name} for row in found]
    cases = percentages(pd.DataFrame(rows))
    if mode == "without":
        print(cases.groupby("method", sort=False).mean().round(2).to_string())
        return
    show(cases, "hidden")
    show(cases, "fleet")
    errors = cases["error"].unstack()
    print("The worst cases, in points of error above ratio raising's:")
    print((errors["raked"] - errors["ratio"]).nlargest(5).round(1).to_string(), end="\n\n")
    print("Without CCSBT, whose one species gives raking nothing to work on:")
    show(cases[~cases.index.get_level_values("fleet").str.startswith("CCSBT")], "hidden")


if __name__ == "__main__":
    main(*sys.argv[1:])
