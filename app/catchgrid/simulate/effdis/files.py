"""A simulated fishery's Task I and Task II, written in ICCAT's export layouts, and its truth."""

from pathlib import Path

import numpy as np
import pandas as pd

from catchgrid.simulate.effdis.fishery import NUMBER_COLUMNS, SPECIES, SimulatedFlag

_STRATUM = ["flag", "year", "month", "lon", "lat"]
_FIRST_QUARTER_CODE = 13  # ICCAT's periods 1 to 12 are months
_HALF_CELL_DEG = 2.5


def write_fishery(folder: Path, flags: list[SimulatedFlag], trips: pd.DataFrame) -> int:
    """Write task1.csv, task2.csv and true_effort.csv, and return the number of strata filed.

    `trips` are the vessel-months of `fishery.fish`.
    """
    _task1(trips).to_csv(folder / "task1.csv", index=False)
    truth = trips.groupby(_STRATUM, as_index=False)["hooks"].sum()
    truth.to_csv(folder / "true_effort.csv", index=False, float_format="%.10g")
    filed = dict(list(trips[trips["reported"]].groupby("flag")))
    task2 = pd.concat([_task2(flag, filed[flag.code]) for flag in flags if flag.code in filed])
    task2.to_csv(folder / "task2.csv", index=False, float_format="%.10g")
    repeats_in_numbers = (task2["CATCH_UNIT_CODE"] == "NO") & (task2["DATASET_TYPE_CODE"] == "nw")
    return int((~repeats_in_numbers).sum())


def _task1(trips: pd.DataFrame) -> pd.DataFrame:
    """Total the catch of all vessels, reported or not."""
    kg = trips.groupby(["flag", "year"], as_index=False)[SPECIES].sum()
    rows = kg.melt(["flag", "year"], var_name="SPECIES_CODE", value_name="CATCH")
    return rows.rename(columns={"flag": "FLAG_CODE", "year": "YEAR"}).assign(
        CATCH=rows["CATCH"] / 1000,
        CATCH_UNIT_CODE="T",
        GEAR_GROUP_CODE="LL",
        STOCK_AREA_CODE="ATL",
        CATCH_TYPE_CODE="C",
    )


def _task2(flag: SimulatedFlag, trips: pd.DataFrame) -> pd.DataFrame:
    """File one flag's reported vessel-months, with its fault in the first half of its years.

    In the second half it files both units, from which the analysis can learn to convert the first.
    """
    middle_year = trips["year"].mean()
    if flag.fault == "quarters":
        quarter = (trips["month"] - 1) // 3 + _FIRST_QUARTER_CODE
        trips = trips.assign(month=quarter.where(trips["year"] < middle_year, trips["month"]))
    amounts = ["days", "hooks", *SPECIES, *NUMBER_COLUMNS]
    summed = trips.groupby(_STRATUM, as_index=False)[amounts].sum()
    early = summed["year"] < middle_year
    in_days = early & (flag.fault == "days")
    both_units = ~early & (flag.fault == "days")
    only_counted = early & (flag.fault == "numbers")
    # ICCAT's types of dataset: "n" if it has numbers, then "w" if it has weights.
    weighed_type = "nw" if flag.fault == "numbers" else ".w"
    west = summed["lon"] < 0
    south = summed["lat"] < 0
    rows = pd.DataFrame(
        {
            "FLAG_CODE": flag.code,
            "GEAR_GROUP_CODE": "LL",
            "YEAR": summed["year"],
            "TIME_PERIOD_CODE": summed["month"],
            "SQUARE_TYPE_CODE": "5x5",
            "QUADRANT_CODE": np.select([west & south, west, south], [3, 4, 2], 1),
            # ICCAT gives the corner that is nearest to 0°, 0°.
            "LAT": summed["lat"].abs() - _HALF_CELL_DEG,
            "LON": summed["lon"].abs() - _HALF_CELL_DEG,
            "PRIMARY_EFFORT": summed["days"].where(in_days, summed["hooks"]),
            "PRIMARY_EFFORT_UNIT_CODE": np.where(in_days, "D.FISH", "NO.HOOKS"),
            "SECONDARY_EFFORT": summed["days"].where(both_units),
            "SECONDARY_EFFORT_UNIT_CODE": np.where(both_units, "D.FISH", "--"),
            "DATASET_TYPE_CODE": np.where(only_counted, "n.", weighed_type),
        }
    )
    weighed = rows.assign(CATCH_UNIT_CODE="KG", **{name: summed[name] for name in SPECIES})
    if flag.fault != "numbers":
        return weighed
    numbers = {name: summed[column] for name, column in zip(SPECIES, NUMBER_COLUMNS, strict=True)}
    return pd.concat([weighed[~only_counted], rows.assign(CATCH_UNIT_CODE="NO", **numbers)])
