"""Effort in one unit: as filed where it can be, or else by a factor for each flag and unit."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from catchgrid_etl.arrays import Array
from catchgrid_etl.harmonise.effort_factors import NONE, Evidence, Factor
from catchgrid_etl.harmonise.strata import Records

COLUMNS = ["flag", "from_unit", "to_unit", "factor", "se_log", "source", "strata"]
_FILED = (("effort", "effort_unit"), ("effort2", "effort2_unit"))


def harmonise(
    records: Records, unit: str, given: Mapping[str, float], convert: bool = True
) -> tuple[Records, pd.DataFrame]:
    """Put `effort` in `unit`, or make it 0 where that cannot be done, and list the factors.

    Adds `converted`, and `effort_se`, the error that the factor brings. The keys of `given` are
    units or, for one flag, FLAG.unit.
    """
    rows = records.rows.assign(kg=records.kg.sum(axis=1))
    rows = rows.fillna({name: "" for _, name in _FILED})
    effort, settled = _as_filed(rows, unit, _FILED if convert else _FILED[:1])
    rows["filed"] = effort.copy()
    evidence, error = Evidence(_pairs(rows)), np.zeros(len(rows))
    factors: dict[tuple[str, str], Factor] = {}
    for amount, name in _FILED if convert else ():
        foreign = rows[~settled & (effort == 0) & (rows[amount] > 0) & (rows[name] != "")]
        for _, group in foreign.assign(amount=foreign[amount]).groupby(["flag", name]):
            flag, source = key = group["flag"].iloc[0], group[name].iloc[0]
            if chosen := given.get(f"{flag}.{source}", given.get(source)):
                factors[key] = Factor(chosen, 0.0, "settings", 0)
            elif key not in factors:
                own = rows[(rows["flag"] == flag) & (rows["filed"] > 0)]
                factors[key] = evidence.factor(group, own, source, unit)
            if factors[key] is not NONE:
                effort[group.index] = group["amount"].to_numpy() * factors[key].factor
                error[group.index] = effort[group.index] * factors[key].se_log
    listed = [(*key, unit, *factors[key]) for key in sorted(factors)]
    harmonised = records.assign(effort=effort, converted=(effort > 0) & ~settled, effort_se=error)
    return harmonised, pd.DataFrame(listed, columns=COLUMNS)


def _as_filed(
    rows: pd.DataFrame, unit: str, columns: tuple[tuple[str, str], ...]
) -> tuple[Array, pd.Series]:
    """The effort filed in `unit`, and the rows that need no conversion.

    A zero is an answer too, if its dataset has other values: a seiner in transit has hours at sea
    and no fishing hours.
    """
    effort, settled = np.zeros(len(rows)), pd.Series(False, rows.index)
    for amount, name in reversed(columns):
        values = rows[amount].fillna(0).where(rows[name] == unit)
        effort = np.where(values > 0, values, effort)
        settled |= _stated(rows, values)
    return effort, settled


def _stated(rows: pd.DataFrame, values: pd.Series) -> pd.Series:
    dataset = [rows[name] for name in ("flag", "year", "series")]
    return values.notna() & (values.groupby(dataset).transform("max") > 0)


def _pairs(rows: pd.DataFrame) -> pd.DataFrame:
    """The strata that give two units, each way round: `x` of `source` and `y` of `target`."""
    names = {"effort": "x", "effort_unit": "source", "effort2": "y", "effort2_unit": "target"}
    both = rows[["flag", "year", "series", *names]].rename(columns=names)
    both = both[
        (both["source"] != both["target"]) & (both["source"] != "") & (both["target"] != "")
    ]
    both = both[_stated(both, both["x"]) & _stated(both, both["y"])]
    swapped = {"x": "y", "y": "x", "source": "target", "target": "source"}
    return pd.concat([both, both.rename(columns=swapped)], ignore_index=True)
