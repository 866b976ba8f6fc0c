"""Scenarios for catch that was not reported (CCSBT 2009, attachment 4).

A scenario multiplies a fishery's reported catch in each year. The multipliers come from a table,
or from the fish seen in the market:

    market(y) = Σk lags[k] × true catch(y - 1 - k)

Where the extra weight is heavier fish and not more of them, the age samples are shifted to match.
"""

import numpy as np
import pandas as pd
from scipy.optimize import brentq, nnls

from catchgrid.analyses.stock.prepare.catches import ReportedCatch
from catchgrid.analyses.stock.prepare.inputs import INPUTS, InputAccount, StockInputs
from catchgrid.analyses.stock.sections import FisheryOvercatch
from catchgrid_etl.arrays import Array, Mask
from catchgrid_etl.errors import InputError
from catchgrid_etl.findings import Finding
from catchgrid_etl.reader import column_key

# How many last years may repeat the unreported catch of the year before them. The report's own
# case needs two: its market ends in 2005, when few of the fish of 2004 had been sold.
_MOST_COPIED_YEARS = 2


def shift_ages(shares: Array, moved: float, from_age: int) -> Array:
    """Move a share of one age up a year, then the same share of the next. Numbers are kept."""
    shifted = np.array(shares, dtype=float)
    for age in (from_age, from_age + 1):
        shifted[age + 1] += moved * shifted[age]
        shifted[age] *= 1 - moved
    return shifted


def share_to_move(shares: Array, weights: Array, multiplier: float, from_age: int) -> float:
    """Find what `shift_ages` must move to multiply the catch's weight as asked; NaN if none does.

    `shares` are those of the fish caught, and `weights` those of one fish, both by age.
    """

    def excess(moved: float) -> float:
        gain = shift_ages(shares, moved, from_age) @ weights / (shares @ weights)
        return float(gain - multiplier)

    if multiplier == 1:
        return 0.0
    if not excess(0) <= 0 <= excess(1):
        return np.nan
    return float(brentq(excess, 0, 1))


def unreported_from_market(
    reported_t: "pd.Series[float]",
    market_t: "pd.Series[float]",
    lags: list[float],
    years: tuple[int, int],
) -> "pd.Series[float]":
    """Solve for the unreported catch that explains the market, by non-negative least squares.

    A year whose fish have mostly not reached the market yet cannot be solved for; it takes the
    value of the last year that can.

    Args:
        reported_t: One fishery's catch, by year.
        market_t: Its fish as estimated in the market, by year.
        lags: The shares sold 1, 2, 3... years after capture.
        years: The first and the last year with unreported catch.

    Returns:
        Tonnes, for each year of `reported_t`.
    """
    first, last = years
    catch_years = reported_t.index.to_numpy()
    lag = np.subtract.outer(market_t.index.to_numpy(), catch_years) - 1
    # Market year × catch year: the share of that catch which is sold then.
    sold = np.where((lag >= 0) & (lag < len(lags)), np.take(lags, lag, mode="clip"), 0.0)

    main_delay = _main_delay(lags)
    last_solved = min(last, market_t.index.max() - main_delay, catch_years.max())
    solved_years = np.arange(max(first, catch_years.min()), last_solved + 1)
    unseen = sorted(set(solved_years + main_delay) - set(market_t.index))
    if unseen or not len(solved_years):
        missing_year = unseen[0] if unseen else first + main_delay
        raise InputError(
            f"market.csv has no estimate for {missing_year}, when most of that catch was sold; "
            "add it or change overcatch.market_years"
        )

    # Catch year × solved year: which unknown amount each year takes.
    takes = np.equal.outer(np.minimum(catch_years, last_solved), solved_years)
    takes &= ((catch_years >= first) & (catch_years <= last))[:, None]
    unexplained_t = market_t.to_numpy() - sold @ reported_t.to_numpy()
    amounts_t, _ = nnls(sold @ takes, unexplained_t)
    return pd.Series(takes @ amounts_t, index=reported_t.index)


def _main_delay(lags: list[float]) -> int:
    """Give the number of years after capture in which most of a catch is sold."""
    return 1 + int(np.argmax(lags))


def cpue_adjustment(catch_multiplier: Array, share_on_reported_effort: float) -> Array:
    """Give the factor by which CPUE rises, if reported effort took this share of the overcatch."""
    return 1 + share_on_reported_effort * (catch_multiplier - 1)


def catch_multipliers(
    fishery: str,
    choice: FisheryOvercatch,
    inputs: StockInputs,
    reported: ReportedCatch,
    account: InputAccount,
) -> Array:
    """Give a fishery's true catch over its reported catch, in each year of the model.

    `choice` is its scenario. A year that the scenario omits has no extra catch.
    """
    if choice.case == "none":
        return np.ones(len(reported.years))
    if choice.case == "market":
        return _from_market(fishery, choice, inputs, reported, account)
    table = choice.table or fishery
    rows = inputs.scenario[_is_named(inputs.scenario["scenario"], table)]
    if rows.empty:
        finding = Finding(
            "overcatch-table-missing",
            "warn",
            f"scenarios_{table}.csv was not loaded, so the catch of {fishery} is as reported.",
            subject=INPUTS,
            mend=f'Load it, or set fisheries.{fishery}.overcatch.case = "none".',
            share=reported.share_of(fishery),
            name=f"overcatch scenario for {fishery}",
        )
        account.findings.append(finding)
        return np.ones(len(reported.years))
    chosen = rows[_is_named(rows["variant"], choice.case)]
    if chosen.empty:
        raise InputError(
            f'fisheries.{fishery}.overcatch.case is "{choice.case}"; use "none", "market" or a '
            f"column of scenarios_{table}.csv: {', '.join(sorted(set(rows['variant'])))}"
        )
    by_year = chosen.set_index("year")["multiplier"]
    return by_year.reindex(reported.years, fill_value=1.0).to_numpy(float)


def _is_named(names: "pd.Series[str]", wanted: str) -> Mask:
    """Match names as headers are matched, so that "Case 1" is "case1"."""
    return np.array([column_key(name) == column_key(wanted) for name in names], dtype=bool)


def _from_market(
    fishery: str,
    choice: FisheryOvercatch,
    inputs: StockInputs,
    reported: ReportedCatch,
    account: InputAccount,
) -> Array:
    """Give the multipliers of a fishery's catch that explain the market, by year."""
    market_t = inputs.index[inputs.index["source"] == "market"].set_index("year")["value"]
    if market_t.empty or choice.market_years is None:
        raise InputError(
            f'fisheries.{fishery}.overcatch.case is "market", which needs market.csv in the '
            "loaded folder and overcatch.market_years = [first, last]"
        )
    # Every filed year, since fish caught after the model's last year reach the market too.
    filed_t = inputs.catch[inputs.catch["fishery"] == fishery].set_index("year")["tonnes"]
    extra_t = unreported_from_market(filed_t, market_t, choice.market_lags, choice.market_years)

    last_solved = market_t.index.max() - _main_delay(choice.market_lags)
    copied_years = range(last_solved + 1, min(choice.market_years[1], reported.years[-1]) + 1)
    if len(copied_years) > _MOST_COPIED_YEARS:
        raise InputError(
            f"market.csv shows the catch only up to {last_solved}; end "
            f"fisheries.{fishery}.overcatch.market_years by {last_solved + _MOST_COPIED_YEARS}"
        )
    if copied_years:
        finding = Finding(
            "overcatch-repeated",
            "warn",
            f"Most of the fish of {' and '.join(map(str, copied_years))} are sold after market.csv "
            f"ends, so the {extra_t[last_solved]:,.0f} t of {last_solved} is assumed again.",
            subject=INPUTS,
            mend="Add later years to market.csv, or end "
            f"fisheries.{fishery}.overcatch.market_years in {last_solved}.",
            years=tuple(copied_years),
            share=reported.share_of(fishery, copied_years),
            name=f"unreported catch of {fishery}",
        )
        account.findings.append(finding)

    unscalable = extra_t[(filed_t == 0) & (extra_t > 0)]
    if len(unscalable):
        raise InputError(
            f"the market implies unreported {fishery} catch in {unscalable.index[0]}, when none "
            "was reported; leave that year out of overcatch.market_years"
        )
    return (1 + extra_t / filed_t).reindex(reported.years).fillna(1.0).to_numpy(float)
