"""Find a column that is habitat in all but name, and that the cells of an index do not have.

It is then taken for catchability, and every cell is predicted at the records' mean of it.
"""

import numpy as np
import pandas as pd

from catchgrid.analyses.cpue.model.regressions import Recipe
from catchgrid.analyses.cpue.model.roles import is_trip, measured_columns, role_of
from catchgrid.analyses.cpue.prepare.fields.grid import SUBJECT, lon_lat
from catchgrid_etl.arrays import Index
from catchgrid_etl.findings import Finding
from catchgrid_etl.geography.lines import nearest_within

# A column belongs to places if records agree this well with their nearest in other years, from 0
# for chance to 1. A judgement: depth on a slope is above it, and a port's usual gear below.
_PLACE_AGREEMENT = 0.7
# These describe the fleet or its catch, however much they keep to their own grounds.
_NEVER_HABITAT = ("vessel", "flag", "fleet", "gear", "target", "cpue_", "pc", "cluster", "other_")


def of_unplaced_columns(
    records: pd.DataFrame, recipe: Recipe, habitat: tuple[str, ...], has_grid: bool
) -> list[Finding]:
    """Warn of each column of the model that follows position, and is not among `habitat`."""
    names = [name for name in recipe.columns if role_of(name, habitat) == "catchability"]
    names = [name for name in names if not name.startswith(_NEVER_HABITAT) and not is_trip(name)]
    if not names:
        return []
    is_odd = records["year"].rank(method="dense") % 2 == 1
    odd = records[is_odd]
    even = records[~is_odd]
    nearest = nearest_within(lon_lat(even), lon_lat(odd), np.inf)
    amounts = measured_columns((*recipe.terms, *recipe.presence_terms), records)
    mend = "load the grid with that column" if has_grid else "list it in area_weighting.habitat"
    findings = []
    for name in names:
        if _agreement(odd[name], even[name], nearest, name in amounts) > _PLACE_AGREEMENT:
            finding = Finding(
                "habitat-taken-for-gear",
                "warn",
                f"{name} follows position, but the cells have no value of it, so all are predicted "
                "at the records' mean effect.",
                SUBJECT,
                f"If it describes a place, {mend}.",
                name="habitat is in the cells",
            )
            findings.append(finding)
    return findings


def _agreement(
    own: "pd.Series[float]", others: "pd.Series[float]", nearest: Index, is_amount: bool
) -> float:
    """Compare values with their nearest neighbours': by rank correlation, or by Cohen's kappa."""
    pairs = pd.DataFrame({"own": own.to_numpy(), "other": others.to_numpy()[nearest]})
    if pairs.nunique().min() < 2:
        return 0.0
    if is_amount:
        return float(pairs["own"].corr(pairs["other"], method="spearman"))
    shares = [pairs[side].value_counts(normalize=True) for side in pairs]
    by_chance = (shares[0] * shares[1]).sum()
    return float(((pairs["own"] == pairs["other"]).mean() - by_chance) / (1 - by_chance))
