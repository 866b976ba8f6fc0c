"""Task II datasets whose catch rate cannot be right, as when counts of fish are filed as kg.

Each dataset's rate is compared with its fleet's usual one. The numbers below are judgements.
"""

import numpy as np
import pandas as pd

from catchgrid_etl.arrays import Mask
from catchgrid_etl.harmonise.fleet_findings import FleetFinding, year_warning
from catchgrid_etl.harmonise.strata import FLEET, CatchRecords, Fleet
from catchgrid_etl.wording import readable

_NEAREST_DATASETS = 10  # in time, whose median is the rate of those years
_FEWEST_STRATA = 5  # for a dataset's rate to be more than luck
_FEWEST_OF_GEAR = 3  # other datasets of its own gear code, for a dataset to be judged by them alone


def implausible(
    records: CatchRecords, most_times_off: float, unit: str
) -> tuple[Mask, list[FleetFinding]]:
    """Find the datasets whose catch rate is too far from the fleet's others'.

    Args:
        records: Strata, with their effort in one unit.
        most_times_off: How many times above or below the usual a rate may be.
        unit: The unit of effort, for the wording.

    Returns:
        The strata whose catch is not to be believed, and a warning for each dataset. Its share is
        the dataset's share of the effort that the fleet filed that year.
    """
    rows = records.rows.assign(kg=records.kg.sum(axis=1))
    year_effort = rows.groupby([*FLEET, "year"], observed=True)["effort"].sum()
    rows = rows[records.with_catch_rate()]
    datasets, dataset_of_row = _datasets(rows)
    judged = datasets[datasets["rate"] > 0]
    regional_rates = judged[judged["can_vouch"]].groupby("region", observed=True)["rate"].median()
    judged = judged[judged["region"].isin(regional_rates.index)]

    faulty = np.zeros(len(datasets), bool)
    findings = []
    for _, own in judged.groupby(FLEET, observed=True):
        fleet = Fleet(*own[FLEET].iloc[0])
        own = own.assign(usual=_usual_rates(own, regional_rates[fleet.region]))
        odd = own[_is_odd(own, most_times_off)]
        faulty[odd.index] = True
        for _, dataset in odd.iterrows():
            share = dataset["effort"] / year_effort[*fleet, dataset["year"]]
            findings.append(_warning(fleet, dataset, unit, share))
    disbelieved = np.zeros(len(records), bool)
    disbelieved[rows.index] = faulty[dataset_of_row]
    return disbelieved, findings


def _datasets(rows: pd.DataFrame) -> tuple[pd.DataFrame, np.ndarray]:
    """Sum strata into datasets, keeping converted effort apart, and give each stratum's dataset."""
    groups = rows.groupby([*FLEET, "year", "series", "gear_code", "converted"], observed=True)
    datasets = groups[["kg", "other_kg", "effort"]].sum().assign(strata=groups.size()).reset_index()
    datasets["rate"] = datasets["kg"] / datasets["effort"]
    datasets["all_species_rate"] = (datasets["kg"] + datasets["other_kg"]) / datasets["effort"]
    datasets["can_vouch"] = datasets["strata"] >= _FEWEST_STRATA
    # One stratum with the effort of several is no matter of luck either.
    stratum_effort = rows.groupby("flag")["effort"].median().reindex(datasets["flag"]).to_numpy()
    much_effort = datasets["effort"] >= _FEWEST_STRATA * stratum_effort
    datasets["ample"] = datasets["can_vouch"] | much_effort
    return datasets, groups.ngroup().to_numpy()


def _usual_rates(own: pd.DataFrame, regional_rate: float) -> list[float]:
    """Give each of a fleet's datasets the rate to expect of it, from the fleet's other datasets.

    It is the median of three votes: the nearest datasets in time, the fleet's whole history, and
    the region. So a run of faulty years does not vouch for itself. A fleet with only one or two
    datasets is judged by the region.
    """
    years = own["year"].to_numpy()
    gear_codes = own["gear_code"].to_numpy()
    log_rates = np.log(own["rate"].to_numpy())
    can_vouch = own["can_vouch"].to_numpy()
    usual = []
    for position in range(len(own)):
        others = (np.arange(len(own)) != position) & can_vouch
        same_gear = others & (gear_codes == gear_codes[position])
        if same_gear.sum() >= _FEWEST_OF_GEAR:
            others = same_gear
        votes = [np.log(regional_rate)]
        if others.sum() > 1:
            years_apart = np.abs(years[others] - years[position])
            nearest = np.argsort(years_apart, kind="stable")[:_NEAREST_DATASETS]
            votes += [np.median(log_rates[others][nearest]), np.median(log_rates[others])]
        usual.append(float(np.exp(np.median(votes))))
    return usual


def _is_odd(own: pd.DataFrame, most_times_off: float) -> pd.Series:
    # A few small strata may catch next to nothing, or ten times the usual, but not far more.
    most_times_above = np.where(own["ample"] | own["converted"], most_times_off, most_times_off**2)
    too_high = own["rate"] > own["usual"] * most_times_above
    # A fleet that turned to sharks has a low tuna rate and nothing wrong with its data.
    too_low = own["ample"] & (own["all_species_rate"] < own["usual"] / most_times_off)
    return too_high | too_low


def _warning(fleet: Fleet, dataset: pd.Series, unit: str, share: float) -> FleetFinding:
    name = f"Dataset {dataset['series']}" if dataset["series"] else "Task II"
    return year_warning(
        "implausible-catch-rate",
        fleet,
        dataset["year"],
        f"{name} has an implausible {readable(dataset['rate'])} kg per unit of effort "
        f"({unit}) against a usual {readable(dataset['usual'])}; its effort stands and its "
        "catch is modelled.",
        mend="Check its units of catch and effort; if they are right, raise `implausible_ratio`.",
        share=share,
        rows=int(dataset["strata"]),
    )
