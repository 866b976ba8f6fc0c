"""Which of a fleet's Task II datasets have an odd catch rate, and what rate was to be expected.

The numbers below are judgements.
"""

import numpy as np
import pandas as pd

from catchgrid_etl.arrays import Array, Mask
from catchgrid_etl.harmonise.sums import nearness

_NEAREST_DATASETS = 10  # in time, whose median is the rate of those years
_FEWEST_OF_GEAR = 3  # other datasets of its own gear code, for a dataset to be judged by them alone
_STEADY_DEVIATIONS = 4.5  # times a fleet's median deviation: three standard deviations
# Catch rates change by degrees, and a slip of units is a step. So a dataset is believed if it is
# this near in time, and in rate, to one that is.
_NEXT_YEARS = 2
_NEXT_TIMES = 2.0
_SCALE_YEARS = 1.5  # a believed dataset's say in the expected rate falls by e in this time


def judge(own: pd.DataFrame, regional_rate: float, most_times_off: float) -> pd.DataFrame:
    """Compare each of one fleet's datasets with its others and with the region.

    Args:
        own: Has year, gear_code, kg, effort, rate and all_species_rate; `ample`, whether a dataset
            is too large for its rate to be luck; `converted`; and `can_vouch`, whether others may
            be judged by it.
        regional_rate: The median rate of the region's datasets.
        most_times_off: How many times off the usual a rate may be. Half as many are enough, if the
            fleet's rates are otherwise steady.

    Returns:
        The odd datasets, with `usual`, the rate to expect of each, and `usual_is_own`, whether
        that rate is the fleet's and not the region's.
    """
    odd = np.zeros(len(own), bool)
    # The worst datasets hide the less bad, so they lose their say and the rest are judged again.
    while True:
        vouchers = own["can_vouch"].to_numpy() & ~odd
        found = odd | _odd_beside(own, vouchers, regional_rate, most_times_off)
        found = _less_those_next_to_believed(own, found) | odd
        if (found == odd).all():
            break
        odd = found

    usual = []
    usual_is_own = []
    for position in np.flatnonzero(odd).tolist():
        peers = own[_peers(own, vouchers, position)[0]]
        near = nearness(own["year"].iloc[position], peers["year"], _SCALE_YEARS)
        usual.append(near @ peers["kg"] / (near @ peers["effort"]) if len(peers) else regional_rate)
        usual_is_own.append(len(peers) > 0)
    return own[odd].assign(usual=usual, usual_is_own=usual_is_own)


def middle(values: Array) -> float:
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


def _odd_beside(
    own: pd.DataFrame, vouchers: Mask, regional_rate: float, most_times_off: float
) -> Mask:
    """Mark the datasets that are odd beside the `vouchers`.

    The usual rate is the median of three votes: the nearest datasets in time, the fleet's whole
    history, and the region. So a run of faulty years does not vouch for itself. A fleet with only
    one or two datasets is judged by the region.
    """
    years = own["year"].to_numpy()
    rates = own["rate"].to_numpy()
    usual = np.full(len(own), regional_rate)
    nearby = np.full(len(own), np.nan)  # the first vote, where it is of the same gear code
    for position in range(len(own)):
        peers, same_gear = _peers(own, vouchers, position)
        if peers.sum() > 1:
            years_apart = np.abs(years[peers] - years[position])
            nearest = np.argsort(years_apart, kind="stable")[:_NEAREST_DATASETS]
            nearest_rate = middle(rates[peers][nearest])
            history_rate = middle(np.append(rates[peers], rates[position]))
            usual[position] = middle(np.array([nearest_rate, history_rate, regional_rate]))
            nearby[position] = nearest_rate if same_gear else np.nan

    odd = _is_off(own, usual, most_times_off)
    deviations = np.abs(np.log(rates / nearby))[vouchers & np.isfinite(nearby)]
    if len(deviations):
        steady_times = max(most_times_off / 2, np.exp(_STEADY_DEVIATIONS * middle(deviations)))
        odd |= _is_off(own, usual, steady_times) & _is_off(own, nearby, steady_times)
    return odd


def _is_off(own: pd.DataFrame, usual: Array, most_times: float) -> Mask:
    """Mark the datasets whose rate is over `most_times` above or below `usual`."""
    ample = own["ample"].to_numpy()
    # A few small strata may catch next to nothing, or ten times the usual, but not far more.
    most_times_above = np.where(ample | own["converted"].to_numpy(), most_times, most_times**2)
    too_high = own["rate"].to_numpy() > usual * most_times_above
    # A fleet that turned to sharks has a low tuna rate and nothing wrong with its data.
    too_low = ample & (own["all_species_rate"].to_numpy() < usual / most_times)
    return np.asarray(too_high | too_low)


def _less_those_next_to_believed(own: pd.DataFrame, odd: Mask) -> Mask:
    """Clear each odd dataset that a chain of small steps joins to a believed one."""
    if not odd.any():
        return odd
    years = own["year"].to_numpy()
    log_rates = np.log(own["rate"].to_numpy())
    next_to = np.abs(years[:, None] - years) <= _NEXT_YEARS
    next_to &= np.abs(log_rates[:, None] - log_rates) <= np.log(_NEXT_TIMES)
    next_to &= own["can_vouch"].to_numpy()
    while (cleared := odd & (next_to & ~odd).any(axis=1)).any():
        odd = odd & ~cleared
    return odd
