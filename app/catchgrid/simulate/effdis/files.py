"""A simulated fishery's Task I and Task II, written in ICCAT's export layouts, and its truth."""

from pathlib import Path

import numpy as np
import pandas as pd

from catchgrid.simulate.effdis.fishery import SPECIES, Flag

STRATUM = ["flag", "year", "month", "lon", "lat"]
_NUMBERS = [f"{name}_number" for name in SPECIES]
_FIRST_QUARTER = 13


def write_fishery(folder: Path, flags: list[Flag], trips: pd.DataFrame) -> int:
    """Writes task1.csv, task2.csv and true_effort.csv, and returns the number of strata filed."""
    _task1(trips).to_csv(folder / "task1.csv", index=False)
    truth = trips.groupby(STRATUM, as_index=False)["hooks"].sum()
    truth.to_csv(folder / "true_effort.csv", index=False, float_format="%.10g")
    filed = dict(list(trips[trips["reported"]].groupby("flag")))
    task2 = pd.concat([_task2(flag, filed[flag.code]) for flag in flags if flag.code in filed])
    task2.to_csv(folder / "task2.csv", index=False, float_format="%.10g")
    return int(((task2["CATCH_UNIT_CODE"] == "KG") | (task2["DATASET_TYPE_CODE"] == "n.")).sum())


def _task1(trips: pd.DataFrame) -> pd.DataFrame:
    kg = trips.groupby(["flag", "year"], as_index=False)[SPECIES].sum()
    rows = kg.melt(["flag", "year"], var_name="SPECIES_CODE", value_name="CATCH")
    return rows.rename(columns={"flag": "FLAG_CODE", "year": "YEAR"}).assign(
        CATCH=rows["CATCH"] / 1000,
        CATCH_UNIT_CODE="T",
        GEAR_GROUP_CODE="LL",
        STOCK_AREA_CODE="ATL",
        CATCH_TYPE_CODE="C",
    )


def _task2(flag: Flag, trips: pd.DataFrame) -> pd.DataFrame:
    """A flag's fault, if it is one of filing, holds for the first half of its years."""
    early = trips["year"] < trips["year"].mean()
    if flag.fault == "quarters":
        quarter = (trips["month"] - 1) // 3 + _FIRST_QUARTER
        trips = trips.assign(month=quarter.where(early, trips["month"]))
    summed = trips.groupby(STRATUM, as_index=False)[["days", "hooks", *SPECIES, *_NUMBERS]].sum()
    early = summed["year"].isin(trips["year"][early])
    in_days, counted = early & (flag.fault == "days"), early & (flag.fault == "numbers")
    both_units = ~early & (flag.fault == "days")
    west, south = summed["lon"] < 0, summed["lat"] < 0
    rows = pd.DataFrame(
        {
            "FLAG_CODE": flag.code,
            "GEAR_GROUP_CODE": "LL",
            "YEAR": summed["year"],
            "TIME_PERIOD_CODE": summed["month"],
            "SQUARE_TYPE_CODE": "5x5",
            "QUADRANT_CODE": np.select([west & south, west, south], [3, 4, 2], 1),
            "LAT": summed["lat"].abs() - 2.5,
            "LON": summed["lon"].abs() - 2.5,
            "PRIMARY_EFFORT": summed["days"].where(in_days, summed["hooks"]),
            "PRIMARY_EFFORT_UNIT_CODE": np.where(in_days, "D.FISH", "NO.HOOKS"),
            "SECONDARY_EFFORT": summed["days"].where(both_units),
            "SECONDARY_EFFORT_UNIT_CODE": np.where(both_units, "D.FISH", "--"),
            "DATASET_TYPE_CODE": np.where(counted, "n.", "nw" if flag.fault == "numbers" else ".w"),
        }
    )
    weighed = rows.assign(CATCH_UNIT_CODE="KG", **{name: summed[name] for name in SPECIES})
    if flag.fault != "numbers":
        return weighed
    numbers = {name: summed[f"{name}_number"] for name in SPECIES}
    return pd.concat([weighed[~counted], rows.assign(CATCH_UNIT_CODE="NO", **numbers)])
