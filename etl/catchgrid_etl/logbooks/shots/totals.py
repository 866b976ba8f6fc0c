"""Totals that would be counted as catch. They are found by their values, whatever they are called.

`catches` are as in `LoggedShots`.
"""

import numpy as np
import pandas as pd

from catchgrid_etl.errors import InputError
from catchgrid_etl.logbooks.reading.records import FileRecords
from catchgrid_etl.logbooks.shots.entries import is_long

# Judgements. A total is within this share of the sum of its rounded parts, in this share of its
# shots; and it takes a few shots with several parts, of different sizes, to tell.
_ROUNDING_SHARE = 0.02
_AGREEING_SHARE = 0.8
_FEWEST_SHOTS = 3


def without_totals(
    records: FileRecords, catches: pd.DataFrame, species: list[str]
) -> tuple[pd.DataFrame, list[str]]:
    """Take out of the catches, and the list of species, one that is the sum of the others."""
    name = _total_among(catches)
    if name is None:
        return catches, species
    is_total = catches["species"] == name
    if name in records.file_map.species:
        records.load.warn(
            "total-counted-as-species",
            "A species of the map is the sum of the others, so a shot's whole catch is doubled.",
            quoted=f"It is {name}.",
            mend="Move its column from species to ignore in the map.",
        )
        return catches, species
    records.load.note(
        "total-left-out",
        "What is filed as one species is the total of the others, and is left out.",
        quoted=f"It is {name}.",
        rows=int(is_total.sum()),
    )
    unsplit = catches.loc[is_total & ~catches["row"].duplicated(keep=False), "row"]
    if len(unsplit):
        records.load.warn(
            "totals-without-species",
            f"{len(unsplit):,} of the shots have a total but no catch of any species, and are "
            "taken as empty.",
            mend="Give their catches by species, or leave them out with [where] in a map.",
            rows=len(unsplit),
        )
    return catches[~is_total], [each for each in species if each != name]


def _total_among(catches: pd.DataFrame) -> str | None:
    amounts = catches["kg" if catches["kg"].notna().any() else "number"].dropna()
    species = catches.loc[amounts.index, "species"]
    by_shot = amounts.groupby(catches["row"])
    others = by_shot.transform("sum") - amounts
    n_others = by_shot.transform("size") - 1
    agrees = (amounts - others).abs() <= _ROUNDING_SHARE * amounts
    # One that is called a total may also take in species that are not listed.
    agrees |= species.str.upper().str.startswith("TOTAL") & (amounts > others) & (n_others > 0)
    n_telling = amounts.where(agrees & (n_others > 1)).groupby(species).nunique()
    is_total = (agrees.groupby(species).mean() >= _AGREEING_SHARE) & (n_telling >= _FEWEST_SHOTS)
    return str(is_total.idxmax()) if is_total.any() else None


def refuse_shot_totals(records: FileRecords, entries: pd.DataFrame) -> None:
    """Refuse a long table in which every species of a shot has the same weight.

    `entries` are as in `shots.repeats`.
    """
    if not is_long(records) or records.file_map.repeats == "add":
        return
    weighed = entries[entries["kg"] > 0]
    by_shot = weighed.groupby("row")
    mixed = weighed[by_shot["species"].transform("nunique") > 1]
    kg = mixed.groupby("row")["kg"].agg(["min", "max"])
    is_same = kg["min"] == kg["max"]
    if kg.loc[is_same, "max"].nunique() < _FEWEST_SHOTS or is_same.mean() < _AGREEING_SHARE:
        return
    header = records.header[records.columns.fields["catch_kg"][0]]
    share = "`ITS SHARE`"
    for name, place in records.columns.covariates.items():
        values = records.covariates.loc[mixed["source"], name]
        if values.dtype.kind == "f":
            usual_sum = values.groupby(mixed["row"].to_numpy()).sum().median()
            if np.isclose(usual_sum, [1, 100], rtol=_ROUNDING_SHARE).any():
                share = f"`{records.header[place]}`" + (" / 100" if usual_sum > 2 else "")
    raise InputError(
        f"{records.name}: {header} is the same for every species of a shot, in "
        f"{is_same.sum():,} shots, so it seems to be the shot's total. Put catch_kg = "
        f'"`{header}` * {share}" under [derived] in a map, in place of any line for it under '
        """[columns]; or put repeats = "add" if each weight is the species' own."""
    )
