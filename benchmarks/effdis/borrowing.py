"""Hide Task II from flags that have it, borrow their effort, and compare that with what they filed.

A year's Task I is set to the catch of its Task II, so that the true effort is known.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from benchmarks.effdis.real_files import command, iccat_folder, loaded_database
from catchgrid.analyses.effdis import read
from catchgrid.analyses.effdis.model.cell_months import cell_of, month_of
from catchgrid.analyses.effdis.model.estimate import YearEstimate
from catchgrid.analyses.effdis.prepare.pipeline import prepare
from catchgrid.analyses.effdis.prepare.task1_areas import AreaCodes
from catchgrid.analyses.effdis.raising.borrowing import borrow
from catchgrid.analyses.effdis.raising.donors import Donors
from catchgrid.analyses.effdis.raising.intervals import effort_draws, interval
from catchgrid.analyses.effdis.raising.placing.choice import Placer
from catchgrid.analyses.effdis.settings import EffdisSettings
from catchgrid.runner.context import Context
from catchgrid_etl.harmonise.strata import FLEET, Fleet

FISHERIES = [("ICCAT", "LL"), ("ICCAT", "PS"), ("WCPFC", "LL"), ("WCPFC", "PS"), ("IATTC", "LL")]
PACIFIC_FILES = [
    "WCPFC_L_PUBLIC_BY_YY_FLAG_1.zip",
    "WCPFC_S_PUBLIC_BY_YY_FLAG.zip",
    "PublicLLTunaBillfish.zip",
]
# How many of the flag's years are hidden on each side of the one that is scored.
HIDDEN_YEARS = {"the year": 0, "nine years": 4, "the flag": 1000}
FEWEST_STRATA = 12  # for a year's filed catch rate to stand as the truth
NO_FLAG = ("UNCL", "ALL")


def fishery(connection, source, gear):
    settings = EffdisSettings(kind="effdis", name="borrowing", source=source, gear=gear)
    return prepare(read.read_inputs(settings, Context(connection)), settings), settings


def known_years(prepared):
    """Each fleet's year that has enough strata with a catch rate in the unit that was filed."""
    pieces = prepared.pieces
    pieces = pieces.take(pieces.with_catch_rate() & ~pieces.column("converted"))
    no_catch = np.zeros(len(pieces.species))
    for (*fleet, year), own in pieces.split([*FLEET, "year"]).items():
        enough = own.rows["record"].nunique() >= FEWEST_STRATA and own.kg.any()
        if enough and fleet[0] not in NO_FLAG:
            yield YearEstimate.as_filed(Fleet(*fleet), int(year), no_catch, own)


def trials(prepared, settings, truths, schemes=HIDDEN_YEARS, catdis=None):
    """Borrow each known year under each scheme of hiding. Gives a row for each trial."""
    unnamed = {(truth.fleet, truth.year): {AreaCodes(): truth.task2_kg} for truth in truths}
    prepared = replace(prepared, task1_areas=unnamed | prepared.task1_areas)
    rows = []
    for region in {truth.fleet.region for truth in truths}:
        everyone = Donors.of(prepared.pieces.take(prepared.pieces.column("region") == region))
        placer = Placer(region, prepared, catdis, settings)
        for truth in (truth for truth in truths if truth.fleet.region == region):
            for scheme, reach in schemes.items():
                own = everyone.flag == truth.fleet.flag
                # Rows without a flag may be this flag's own.
                shown = ~(own & (abs(everyone.year - truth.year) <= reach))
                shown &= ~np.isin(everyone.flag, NO_FLAG)
                donors = replace(
                    everyone,
                    strata=everyone.strata * shown,
                    rated_strata=everyone.rated_strata * shown,
                )
                estimate = YearEstimate(truth.fleet, truth.year, truth.task2_kg, 0 * truth.task2_kg)
                borrow(estimate, donors, placer, None, settings)
                if estimate.raised:
                    rows.append({"hidden": scheme, **errors(estimate, truth)})
    return pd.DataFrame(rows)


def errors(estimate, truth):
    low, high = interval(effort_draws(estimate, seed=1), estimate.raised)
    return {
        "flag": truth.fleet.flag,
        "basis": estimate.basis,
        "places": estimate.places,
        "log_error": abs(np.log(estimate.raised / truth.reported)),
        "covered": low <= truth.reported <= high,
        "other_cells": misplaced(estimate, truth, cell_of),
        "other_months": misplaced(estimate, truth, month_of),
    }


def misplaced(estimate, truth, part_of):
    """The share of the effort that the two put in different cells, or months."""
    keys = np.concatenate([estimate.cells.key, truth.cells.key])
    signed = np.concatenate(
        [estimate.cells.raised / estimate.raised, -truth.cells.reported / truth.reported]
    )
    _, part = np.unique(part_of(keys), return_inverse=True)
    return np.abs(np.bincount(part, signed)).sum() / 2


def main():
    tables = []
    with loaded_database() as connection:
        for name in PACIFIC_FILES:
            command("load", "task2", iccat_folder().parent / "other_commissions" / name)
        for source, gear in FISHERIES:
            prepared, settings = fishery(connection, source, gear)
            table = trials(prepared, settings, list(known_years(prepared)))
            tables.append(table.assign(fishery=f"{source} {gear}"))
    table = pd.concat(tables)
    figures = {
        "years": ("flag", "size"),
        "median_factor_off": ("log_error", lambda errors: np.exp(errors.median())),
        **{name: (name, "mean") for name in ("covered", "other_cells", "other_months")},
    }
    for by in (["hidden"], ["hidden", "fishery"], ["places"]):
        print(table.groupby(by).agg(**figures).round(2).to_string())


if __name__ == "__main__":
    main()
