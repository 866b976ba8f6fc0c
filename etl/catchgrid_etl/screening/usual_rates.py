"""Which of a fleet's Task II datasets have an odd catch rate, and what rate was to be expected.

The numbers below are judgements.
"""

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import connected_components

from catchgrid_etl.arrays import Array, Index, Mask
from catchgrid_etl.harmonise.sums import nearness

_NEAREST_DATASETS = 10  # in time, whose median is the rate of those years
_FEWEST_OF_GEAR = 3  # other datasets of its own gear code, for a dataset to be judged by them alone
# In a fleet whose rates are otherwise steady, this share of `most_times_off` is enough, provided
# that it is also so many times the fleet's median deviation: three standard deviations.
_STEADY_SHARE = 0.6
_STEADY_DEVIATIONS = 4.5
_ORDINARY_TIMES = 3.0  # within which of the usual rate a dataset is above doubt
# Catch rates change by degrees, and a slip of units is a step. So datasets that are this near in
# time and in rate make one run, and stand or fall together.
NEXT_YEARS = 2
_NEXT_TIMES = 2.0
_SCALE_YEARS = 1.5  # a believed dataset's say in the expected rate falls by e in this time


def judge(own: pd.DataFrame, regional_rate: float, most_times_off: float) -> pd.DataFrame:
    """Compare each of one fleet's datasets with its others and with the region.

    Args:
        own: Has year, gear_code, kg, effort, rate and all_species_rate; `ample`, whether a dataset
            is too large for its rate to be luck; `converted`; `can_vouch`, whether others may be
            judged by it; and `typical`, whether its rate is an ordinary one for its unit.
        regional_rate: The rate that is usual in the region.
        most_times_off: How many times off the usual a rate may be.

    Returns:
        The odd datasets, with `usual`, the rate to expect of each, and `usual_is_own`, whether
        that rate is the fleet's and not the region's.
    """
    run = runs(own)
    odd = np.zeros(len(own), bool)
    # The worst datasets hide the less bad, so they lose their say and the rest are judged again.
    while True:
        vouchers = own["can_vouch"].to_numpy() & ~odd
        is_off, is_ordinary = _compare(own, vouchers, regional_rate, most_times_off)
        found = np.isin(run, run[is_off]) & ~np.isin(run, run[is_ordinary & vouchers])
        if not (found & ~odd).any():
            break
        odd |= found

    usual = []
    usual_is_own = []
    for position in np.flatnonzero(odd).tolist():
        peers = own[_peers(own, vouchers, position)[0]]
        near = nearness(own["year"].iloc[position], peers["year"], _SCALE_YEARS)
        usual.append(near @ peers["kg"] / (near @ peers["effort"]) if len(peers) else regional_rate)
        usual_is_own.append(len(peers) > 0)
    doubted = own[odd].assign(usual=usual, usual_is_own=usual_is_own)
    # One that is unlike the region may still be like the fleet's few others.
    return doubted[_is_off(doubted, np.array(usual), _ORDINARY_TIMES)]


def runs(own: pd.DataFrame) -> Index:
    """Number the runs of one fleet's datasets: those that a chain of small steps joins."""
    years = own["year"].to_numpy()
    log_rates = np.log(own["rate"].to_numpy())
    can_vouch = own["can_vouch"].to_numpy()
    next_to = np.abs(years[:, None] - years) <= NEXT_YEARS
    next_to &= np.abs(log_rates[:, None] - log_rates) <= np.log(_NEXT_TIMES)
    next_to &= can_vouch[:, None] == can_vouch
    return np.asarray(connected_components(next_to, directed=False)[1], np.int64)


def history_rate(rates: Array, typical: Mask) -> float:
    """Give the middle of a fleet's rates: of the typical ones, if it has a few."""
    return _middle(rates[typical] if typical.sum() >= _FEWEST_OF_GEAR else rates)


def _middle(values: Array) -> float:
    """Give the lower median. Halfway between sound rates and faulty ones would pass them all."""
    return float(np.sort(values)[(len(values) - 1) // 2])


def _peers(own: pd.DataFrame, vouchers: Mask, position: int) -> tuple[Mask, bool]:
    """Mark the other datasets by which one is judged, and tell if all are of its gear code."""
    others = vouchers & (np.arange(len(own)) != position)
    gear_codes = own["gear_code"].to_numpy()
    same_gear = others & (gear_codes == gear_codes[position])
    if same_gear.sum() >= _FEWEST_OF_GEAR:
        return same_gear, True
    return others, False


def _compare(
    own: pd.DataFrame, vouchers: Mask, regional_rate: float, most_times_off: float
) -> tuple[Mask, Mask]:
    """Mark the datasets that are far off the usual rate of the `vouchers`, and those near it.

    The usual rate is the median of three votes: the nearest datasets in time, the fleet's whole
    history, and the region. So a run of faulty years does not vouch for itself. A fleet with only
    one or two datasets is judged by the region.
    """
    years = own["year"].to_numpy()
    rates = own["rate"].to_numpy()
    typical = own["typical"].to_numpy()
    usual = np.full(len(own), regional_rate)
    nearby = np.full(len(own), np.nan)  # the first vote, where it is of the same gear code
    for position in range(len(own)):
        peers, same_gear = _peers(own, vouchers, position)
        if peers.sum() > 1:
            years_apart = np.abs(years[peers] - years[position])
            nearest = np.argsort(years_apart, kind="stable")[:_NEAREST_DATASETS]
            nearest_rate = _middle(rates[peers][nearest])
            with_own = peers | (np.arange(len(own)) == position)
            whole_rate = history_rate(rates[with_own], typical[with_own])
            usual[position] = _middle(np.array([nearest_rate, whole_rate, regional_rate]))
            nearby[position] = nearest_rate if same_gear else np.nan

    odd = _is_off(own, usual, most_times_off)
    deviations = np.abs(np.log(rates / nearby))[vouchers & np.isfinite(nearby)]
    if len(deviations):
        steady_times = np.exp(_STEADY_DEVIATIONS * _middle(deviations))
        steady_times = max(steady_times, _STEADY_SHARE * most_times_off)
        odd |= _is_off(own, usual, steady_times) & _is_off(own, nearby, steady_times)
    return odd, np.abs(np.log(rates / usual)) < np.log(_ORDINARY_TIMES)


def _is_off(own: pd.DataFrame, usual: Array, most_times: float) -> Mask:
    """Mark the datasets whose rate is over `most_times` above or below `usual`."""
    ample = own["ample"].to_numpy()
    # A few small strata may catch next to nothing, or ten times the usual, but not far more.
    most_times_above = np.where(ample | own["converted"].to_numpy(), most_times, most_times**2)
    too_high = own["rate"].to_numpy() > usual * most_times_above
    # A fleet that turned to sharks has a low tuna rate and nothing wrong with its data.
    too_low = ample & (own["all_species_rate"].to_numpy() < usual / most_times)
    return np.asarray(too_high | too_low)
