"""Faults of whole Task II datasets: two that cover the same fishing, and impossible catch rates."""

import numpy as np
import pandas as pd

from catchgrid.effdis.records import FLEET, Mask, Note, Records

_SERIES = ["flag", "fleet", "filed_fleet", "gear_code", "year", "series"]
_SHARED = 0.5  # of the lesser dataset's strata
_NEIGHBOURS = 11
_FEWEST_STRATA = 5
_PREFERENCE = {
    "largest": ["effort", "strata"],
    "finest": ["fineness", "effort"],
    "newest": ["age_rank", "effort"],
}


def overlapping(records: Records, rule: str) -> tuple[Mask, list[Note]]:
    """The rows of datasets that repeat another of the same fleet, gear and year."""
    rows = records.rows[records.rows["effort"] > 0]
    repeated, notes = np.zeros(len(records), bool), []
    several = rows.groupby(_SERIES[:-1], observed=True)["series"].transform("nunique") > 1
    for _, group in rows[several].groupby(_SERIES[:-1], observed=True):
        flag, fleet, year = group[["flag", "fleet", "year"]].iloc[0]
        kept: dict[str, pd.DataFrame] = {}
        for series in _ranked(group, rule):
            mine = group[group["series"] == series]
            rival = next((name for name, theirs in kept.items() if _overlap(mine, theirs)), None)
            if rival is None:
                kept[series] = mine
                continue
            repeated[mine.index] = rule != "all"
            action = "both are counted" if rule == "all" else f"only {rival} is used"
            detail = f'datasets {rival} and {series} overlap; {action} (overlap = "{rule}")'
            notes.append(Note(flag, fleet, int(year), "overlapping datasets", False, detail))
    return repeated, notes


def _ranked(group: pd.DataFrame, rule: str) -> list[str]:
    table = (
        group.assign(fineness=-group["width_deg"] * group["height_deg"])
        .groupby("series", observed=True)
        .agg(effort=("effort", "sum"), strata=("effort", "size"), fineness=("fineness", "median"))
    )
    # The commissions number their datasets in the order of arrival.
    by_age = sorted(table.index, key=lambda name: (len(name), name))
    table["age_rank"] = [by_age.index(name) for name in table.index]
    order = _PREFERENCE.get(rule, _PREFERENCE["largest"])
    return list(table.sort_values(order, ascending=False, kind="stable").index)


def _overlap(one: pd.DataFrame, other: pd.DataFrame) -> bool:
    return max(_share_inside(one, other), _share_inside(other, one)) > _SHARED


def _share_inside(rows: pd.DataFrame, others: pd.DataFrame) -> float:
    """The share of `rows` whose 5° cell and period meet one of `others`."""
    period = ["cell_5deg", "first_month", "last_month"]
    met = rows[period].reset_index().merge(others[period].drop_duplicates(), on="cell_5deg")
    meets = (met["first_month_x"] <= met["last_month_y"]) & (
        met["first_month_y"] <= met["last_month_x"]
    )
    return float(met["index"][meets].nunique() / len(rows))


def implausible(records: Records, limit: float, unit: str) -> tuple[Mask, list[Note]]:
    """The rows of datasets whose catch rate is over `limit` times off the fleet's other years'."""
    rows = records.rows.assign(kg=records.kg.sum(axis=1))
    rows = rows[(rows["effort"] > 0) & rows["catch_known"]]
    groups = rows.groupby([*FLEET, "year", "series"], observed=True)
    table = groups[["kg", "other_kg", "effort"]].sum().assign(strata=groups.size()).reset_index()
    table["rate"] = table["kg"] / table["effort"]
    # A fleet that turned to sharks has a low tuna rate and nothing wrong with its data.
    table["whole_rate"] = (table["kg"] + table["other_kg"]) / table["effort"]
    judged = table[(table["rate"] > 0) & (table["strata"] >= _FEWEST_STRATA)]
    typical = judged.groupby("region", observed=True)["rate"].median()
    faulty, notes = np.zeros(len(table), bool), []
    for _, own in judged.groupby(FLEET, observed=True):
        flag, fleet, region = own[FLEET].iloc[0]
        years, rates = own["year"].to_numpy(), own["rate"].to_numpy()
        for at, year, rate, whole in zip(own.index, years, rates, own["whole_rate"], strict=True):
            nearest = rates[np.argsort(np.abs(years - year), kind="stable")[:_NEIGHBOURS]]
            votes = np.log([*nearest, np.median(rates), typical[region]])
            usual = float(np.exp(np.median(votes)))
            if rate > usual * limit or whole < usual / limit:
                faulty[at] = True
                detail = (
                    f"implausible weights in dataset {table['series'][at]}: {rate:.3g} kg per unit "
                    f"of effort ({unit}) against {usual:.3g} in other years; its effort stands "
                    "and its catch is modelled"
                )
                notes.append(Note(flag, fleet, int(year), "implausible catch rate", False, detail))
    mask = np.zeros(len(records), bool)
    mask[rows.index] = faulty[groups.ngroup().to_numpy()]
    return mask, notes
