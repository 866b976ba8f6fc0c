"""Effort in one unit: as filed where it can be, or else by a factor for each flag and unit."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from catchgrid_etl.arrays import Array
from catchgrid_etl.harmonise.effort_factors import NO_FACTOR, FactorFinder, UnitFactor
from catchgrid_etl.harmonise.strata import CatchRecords

_CONVERSION_COLUMNS = ["flag", "from_unit", "to_unit", "factor", "se_log", "source", "strata"]


class _EffortColumns(NamedTuple):
    """The names of the columns that hold one of a stratum's two efforts."""

    amount: str
    unit: str


_FIRST = _EffortColumns("effort", "effort_unit")
_SECOND = _EffortColumns("effort2", "effort2_unit")


def to_one_unit(
    records: CatchRecords, unit: str, given_factors: Mapping[str, float], convert: bool = True
) -> tuple[CatchRecords, pd.DataFrame]:
    """Put every stratum's `effort` in one unit, or make it 0 where that cannot be done.

    Args:
        records: The strata, with their two efforts as filed.
        unit: The unit wanted.
        given_factors: The user's factors, by unit or, for one flag, by FLAG.unit.
        convert: If false, only a first effort that was filed in `unit` is kept.

    Returns:
        The strata with `converted`, and `effort_se`, the standard error that the factor brings;
        and a table of the factors, as in `pub.effort_conversions`.
    """
    rows = records.rows.assign(kg=records.kg.sum(axis=1))
    rows = rows.fillna({_FIRST.unit: "", _SECOND.unit: ""})
    effort, settled = _as_filed(rows, unit, [_FIRST, _SECOND] if convert else [_FIRST])
    rows["filed"] = effort.copy()
    finder = FactorFinder(_pairs(rows))
    effort_se = np.zeros(len(rows))
    factors: dict[tuple[str, str], UnitFactor] = {}

    # The second effort serves only where the first could not be converted.
    to_convert = [_FIRST, _SECOND] if convert else []
    for columns in to_convert:
        has_amount = (rows[columns.amount] > 0) & (rows[columns.unit] != "")
        foreign = rows[~settled & (effort == 0) & has_amount]
        foreign = foreign.assign(amount=foreign[columns.amount])
        for _, group in foreign.groupby(["flag", columns.unit]):
            flag = group["flag"].iloc[0]
            source = group[columns.unit].iloc[0]
            given = given_factors.get(f"{flag}.{source}", given_factors.get(source))
            if given:
                factors[flag, source] = UnitFactor(given, 0.0, "settings", 0)
            elif (flag, source) not in factors:
                filed = rows[(rows["flag"] == flag) & (rows["filed"] > 0)]
                factors[flag, source] = finder.factor(group, filed, source, unit)
            found = factors[flag, source]
            if found is not NO_FACTOR:
                effort[group.index] = group["amount"].to_numpy() * found.factor
                effort_se[group.index] = effort[group.index] * found.se_log

    converted = (effort > 0) & ~settled
    conversions = [(*key, unit, *factors[key]) for key in sorted(factors)]
    return (
        records.assign(effort=effort, converted=converted, effort_se=effort_se),
        pd.DataFrame(conversions, columns=_CONVERSION_COLUMNS),
    )


def _as_filed(
    rows: pd.DataFrame, unit: str, efforts: Sequence[_EffortColumns]
) -> tuple[Array, pd.Series]:
    """Find the effort that was filed in `unit`, and mark the rows that need no conversion."""
    effort = np.zeros(len(rows))
    settled = pd.Series(False, rows.index)
    for columns in reversed(efforts):  # so that the first effort has the last word
        values = rows[columns.amount].fillna(0).where(rows[columns.unit] == unit)
        effort = np.where(values > 0, values, effort)
        settled |= _is_stated(rows, values)
    return effort, settled


def _is_stated(rows: pd.DataFrame, values: pd.Series) -> pd.Series:
    """Mark the values that are answers rather than blanks.

    A zero is an answer too, if its dataset has other values: a seiner in transit has hours at sea
    and no fishing hours.
    """
    dataset = [rows[name] for name in ("flag", "year", "series")]
    return values.notna() & (values.groupby(dataset).transform("max") > 0)


def _pairs(rows: pd.DataFrame) -> pd.DataFrame:
    """List the strata that give two units, each way round: `x` of `source` and `y` of `target`."""
    names = {"effort": "x", "effort_unit": "source", "effort2": "y", "effort2_unit": "target"}
    pairs = rows[["flag", "year", "series", *names]].rename(columns=names)
    named = (pairs["source"] != "") & (pairs["target"] != "")
    pairs = pairs[named & (pairs["source"] != pairs["target"])]
    pairs = pairs[_is_stated(pairs, pairs["x"]) & _is_stated(pairs, pairs["y"])]
    swapped = {"x": "y", "y": "x", "source": "target", "target": "source"}
    return pd.concat([pairs, pairs.rename(columns=swapped)], ignore_index=True)
