"""Task II datasets whose catch rate cannot be right, and whether catch or effort is to blame.

Counts of fish filed as kg give too low a rate, and so do hooks filed with a nought too many. Task I
tells the two apart. If it has no room for the catch that the effort would have taken, or already
holds the catch that was filed, then the catch is right and the effort is the suspect.

`usual_rates.py` finds the odd datasets. The numbers below are judgements.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from catchgrid_etl.harmonise.fleet_findings import FleetFinding, year_warning
from catchgrid_etl.harmonise.strata import FLEET, CatchRecords, Fleet
from catchgrid_etl.screening.rate_steps import unexplained_rates
from catchgrid_etl.screening.usual_rates import history_rate, judge
from catchgrid_etl.wording import readable

_FEWEST_STRATA = 5  # for a dataset's rate to be more than luck
_MOST_OVER_TASK1 = 1.5  # times; mean weights explain no more, so such a catch is not confirmed
_MOST_MISFIT = 3.0  # times by which a catch may miss Task I and still fit, as usual rates are rough
# A tuna longline takes about this much, and none has taken the second over a whole dataset.
_USUAL_KG_A_HOOK = 0.4
_MOST_KG_A_HOOK = 15.0
_TYPICAL_TIMES = 5.0  # either side of the usual rate of a hook
_FLEET_YEAR = [*FLEET, "year"]


def screen_rates(
    records: CatchRecords, task1_kg: pd.Series, most_times_off: float, unit: str
) -> tuple[CatchRecords, list[FleetFinding]]:
    """Set aside the catch, or the effort, of datasets whose rate is too far from the usual.

    Args:
        records: Strata, with their effort in one unit.
        task1_kg: Task I catch by flag, fleet, region and year.
        most_times_off: How many times above or below the usual a rate may be.
        unit: The unit of effort, for the wording.

    Returns:
        The strata, and a warning for each odd dataset. Where the catch is doubted, `catch_known`
        is false. Where the effort is, `effort` is what the catch implies at the usual rate,
        `excess_effort` is the filed effort less that, and `implied_by` says whose rate it is:
        "other_years" or "other_fleets". It is empty for all other strata.
    """
    records = records.assign(implied_by="")
    rows = records.rows.assign(kg=records.kg.sum(axis=1))
    years = rows.groupby(_FLEET_YEAR, observed=True)[["effort", "kg"]].sum()
    years["task1_kg"] = task1_kg.reindex(years.index)
    rated = rows[records.with_catch_rate()]
    datasets, dataset_of_row = _datasets(rated)
    # The usual rate of a hook is that of all the tunas, and says nothing of one species alone.
    usual_rate = _USUAL_KG_A_HOOK if unit == "hooks" and len(records.species) > 1 else None
    if unit == "hooks":
        datasets["can_vouch"] &= datasets["rate"] < _MOST_KG_A_HOOK
    datasets["typical"] = True
    if usual_rate:
        typical_rates = (usual_rate / _TYPICAL_TIMES, usual_rate * _TYPICAL_TIMES)
        datasets["typical"] = datasets["rate"].between(*typical_rates)
    odd = _odd_datasets(datasets, most_times_off, usual_rate)

    catch_doubted = np.zeros(len(datasets), bool)
    effort_multiple = np.ones(len(datasets))
    implied_by = np.full(len(datasets), "", object)
    believed = datasets[datasets["can_vouch"] & (datasets["rate"] > 0)].drop(
        list(odd), errors="ignore"
    )
    findings = unexplained_rates(believed, most_times_off, usual_rate, unit)
    for position, dataset in odd.items():
        year = years.loc[tuple(dataset[_FLEET_YEAR])]
        if _effort_is_to_blame(dataset, year):
            effort_multiple[position] = dataset["rate"] / dataset["usual"]
            implied_by[position] = "other_years" if dataset["usual_is_own"] else "other_fleets"
            findings.append(_effort_warning(dataset, year, unit))
        else:
            catch_doubted[position] = True
            findings.append(_catch_warning(dataset, year, unit))

    screened = records.rows.copy()
    screened.loc[rated.index, "catch_known"] = ~catch_doubted[dataset_of_row]
    screened.loc[rated.index, "implied_by"] = implied_by[dataset_of_row]
    screened.loc[rated.index, "effort"] *= effort_multiple[dataset_of_row]
    screened.loc[screened["implied_by"] != "", "effort_se"] = 0.0  # it rests on no unit's factor
    screened["excess_effort"] = rows["effort"] - screened["effort"]
    return replace(records, rows=screened), findings


def _datasets(rows: pd.DataFrame) -> tuple[pd.DataFrame, np.ndarray]:
    """Sum strata into datasets, keeping converted effort apart, and give each stratum's dataset."""
    groups = rows.groupby([*_FLEET_YEAR, "series", "gear_code", "converted"], observed=True)
    datasets = groups[["kg", "other_kg", "effort"]].sum().assign(strata=groups.size()).reset_index()
    datasets["rate"] = datasets["kg"] / datasets["effort"]
    datasets["all_species_rate"] = (datasets["kg"] + datasets["other_kg"]) / datasets["effort"]
    datasets["can_vouch"] = datasets["strata"] >= _FEWEST_STRATA
    # One stratum with the effort of several is no matter of luck either.
    stratum_effort = rows.groupby("flag")["effort"].median().reindex(datasets["flag"]).to_numpy()
    much_effort = datasets["effort"] >= _FEWEST_STRATA * stratum_effort
    datasets["ample"] = datasets["can_vouch"] | much_effort
    return datasets, groups.ngroup().to_numpy()


def _odd_datasets(
    datasets: pd.DataFrame, most_times_off: float, usual_rate: float | None
) -> dict[int, pd.Series]:
    """Find the datasets whose rate is odd, by position, with the columns that `judge` adds.

    `usual_rate`, if there is one, stands in for a region in which no dataset can vouch.
    """
    odd: dict[int, pd.Series] = {}
    for _, region in datasets[datasets["rate"] > 0].groupby("region", observed=True):
        vouchers = region[region["can_vouch"]]
        fleet_count = vouchers["flag"].nunique()
        if fleet_count > 1:
            regional_rate = float(vouchers["rate"].median())
        elif fleet_count:
            regional_rate = history_rate(
                vouchers["rate"].to_numpy(), vouchers["typical"].to_numpy()
            )
        elif usual_rate and region["ample"].any():
            regional_rate = usual_rate
        else:
            continue
        for _, own in region.groupby(FLEET, observed=True):
            found = judge(own, regional_rate, most_times_off)
            odd |= {position: found.loc[position] for position in found.index}
    return odd


def _effort_is_to_blame(dataset: pd.Series, year: pd.Series) -> bool:
    """Tell whether Task I bears out a dataset's catch as filed, and not as its effort implies."""
    if not year["kg"] <= _MOST_OVER_TASK1 * year["task1_kg"]:  # also where there is no Task I
        return False
    room_kg = year["task1_kg"] - (year["kg"] - dataset["kg"])
    times_usual = dataset["rate"] / dataset["usual"]
    if times_usual < 1:
        catch_of_effort_kg = dataset["kg"] / times_usual
        return bool(catch_of_effort_kg > room_kg * min(_MOST_MISFIT, times_usual**-0.5))
    return bool(room_kg / _MOST_MISFIT <= dataset["kg"] <= room_kg * _MOST_OVER_TASK1)


def _rates_in_words(dataset: pd.Series, unit: str) -> str:
    return (
        f"{readable(dataset['rate'])} kg per unit of effort ({unit}) against a usual "
        f"{readable(dataset['usual'])}"
    )


def _name(dataset: pd.Series) -> str:
    return f"Dataset {dataset['series']}" if dataset["series"] else "Task II"


def _catch_warning(dataset: pd.Series, year: pd.Series, unit: str) -> FleetFinding:
    """Warn of a dataset. The warning's share is its share of the year's filed effort."""
    return year_warning(
        "implausible-catch-rate",
        Fleet(*dataset[FLEET]),
        dataset["year"],
        f"{_name(dataset)} has an implausible {_rates_in_words(dataset, unit)}, and Task I does "
        "not confirm its catch; its effort stands and its catch is modelled.",
        mend="Check its units of catch and effort; if they are right, raise `implausible_ratio`.",
        share=dataset["effort"] / year["effort"],
        rows=int(dataset["strata"]),
    )


def _effort_warning(dataset: pd.Series, year: pd.Series, unit: str) -> FleetFinding:
    """Warn of a dataset. The warning's share counts the larger of its filed and implied effort."""
    filed = dataset["effort"]
    implied = dataset["kg"] / dataset["usual"]
    if implied > filed:
        verdict = f"{implied / filed:,.1f} times too low, and is raised to"
    else:
        verdict = f"{filed / implied:,.1f} times too high; it stands, but the catch implies"
    if dataset["converted"]:
        mend = "Check its unit of effort and that unit's factor, which `factors` can set"
    else:
        mend = "Check its effort for a slip of unit or of digits"
    published = max(filed, implied)
    return year_warning(
        "implausible-effort",
        Fleet(*dataset[FLEET]),
        dataset["year"],
        f"{_name(dataset)} has implausible effort: {_rates_in_words(dataset, unit)}, and Task I "
        f"bears out its catch better. Its effort of {filed:,.0f} looks {verdict} {implied:,.0f}.",
        mend=f"{mend}; if it is right, raise `implausible_ratio`.",
        share=published / (year["effort"] - filed + published),
        rows=int(dataset["strata"]),
    )
