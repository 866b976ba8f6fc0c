"""Datasets whose catch rate cannot be right, as when counts of fish are filed as kg."""

import numpy as np
import pandas as pd

from catchgrid_etl.arrays import Mask
from catchgrid_etl.harmonise.strata import FLEET, Note, Records

_NEIGHBOURS = 10
_FEWEST_STRATA = 5
_FEWEST_OF_GEAR = 3


def implausible(records: Records, limit: float, unit: str) -> tuple[Mask, list[Note]]:
    """The rows of datasets whose catch rate is over `limit` times off the fleet's others'."""
    rows = records.rows.assign(kg=records.kg.sum(axis=1))
    rows = rows[(rows["effort"] > 0) & rows["catch_known"]]
    groups = rows.groupby([*FLEET, "year", "series", "gear_code", "converted"], observed=True)
    table = groups[["kg", "other_kg", "effort"]].sum().assign(strata=groups.size()).reset_index()
    table["rate"] = table["kg"] / table["effort"]
    # A fleet that turned to sharks has a low tuna rate and nothing wrong with its data.
    table["whole_rate"] = (table["kg"] + table["other_kg"]) / table["effort"]
    table["sound"] = table["strata"] >= _FEWEST_STRATA
    usual_effort = rows.groupby("flag")["effort"].median().reindex(table["flag"]).to_numpy()
    table["ample"] = table["sound"] | (table["effort"] >= _FEWEST_STRATA * usual_effort)
    judged = table[table["rate"] > 0]
    typical = judged[judged["sound"]].groupby("region", observed=True)["rate"].median()
    faulty, notes = np.zeros(len(table), bool), []
    for _, own in judged[judged["region"].isin(typical.index)].groupby(FLEET, observed=True):
        flag, fleet, region = own[FLEET].iloc[0]
        own = own.assign(usual=_usual_rates(own, typical[region]))
        # A few small strata may catch next to nothing, or ten times the usual, but not far more.
        most = np.where(own["ample"] | own["converted"], limit, limit**2)
        odd = own[
            (own["rate"] > own["usual"] * most)
            | (own["ample"] & (own["whole_rate"] < own["usual"] / limit))
        ]
        faulty[odd.index] = True
        for year, series, rate, usual in odd[["year", "series", "rate", "usual"]].to_numpy():
            name = f"dataset {series}" if series else "Task II"
            detail = (
                f"implausible weights in {name}: {rate:.3g} kg per unit of effort ({unit}) "
                f"against a usual {usual:.3g}; its effort stands and its catch is modelled"
            )
            notes.append(Note(flag, fleet, int(year), "implausible catch rate", False, detail))
    mask = np.zeros(len(records), bool)
    mask[rows.index] = faulty[groups.ngroup().to_numpy()]
    return mask, notes


def _usual_rates(own: pd.DataFrame, regional: float) -> list[float]:
    """For each dataset, the median of the nearest in time, of its own gear if there are enough.

    The fleet's whole history and the region can outvote that, so a run of faulty years does not
    vouch for itself. A fleet with only one or two datasets is judged by the region.
    """
    years, gears, logs = own["year"].to_numpy(), own["gear_code"].to_numpy(), np.log(own["rate"])
    sound, usual = own["sound"].to_numpy(), []
    for position in range(len(own)):
        others = (np.arange(len(own)) != position) & sound
        if (alike := others & (gears == gears[position])).sum() >= _FEWEST_OF_GEAR:
            others = alike
        nearest = np.argsort(np.abs(years[others] - years[position]), kind="stable")[:_NEIGHBOURS]
        rates = np.asarray(logs)[others]
        own_votes = [np.median(rates[nearest]), np.median(rates)] if len(rates) > 1 else []
        usual.append(float(np.exp(np.median([np.log(regional), *own_votes]))))
    return usual
