"""Scenarios for catch that was not reported (CCSBT 2009, attachment 4)."""

import numpy as np
import pandas as pd
from scipy.optimize import brentq, nnls

from catchgrid.analyses.stock.model.data import Array, Inputs, Notes
from catchgrid.analyses.stock.sections import Overcatch
from catchgrid_etl.errors import InputError
from catchgrid_etl.reader import column_key

_MOST_COPIED_YEARS = 2


def shift_ages(shares: Array, moved: float, from_age: int) -> Array:
    """Move a share of one age up a year, then the same share of the next. Numbers are kept."""
    shifted = np.array(shares, dtype=float)
    for age in (from_age, from_age + 1):
        shifted[age + 1] += moved * shifted[age]
        shifted[age] *= 1 - moved
    return shifted


def share_to_move(shares: Array, weights: Array, multiplier: float, from_age: int) -> float:
    """The p of `shift_ages` that multiplies the catch's weight as asked; NaN if none does."""

    def excess(moved: float) -> float:
        return float(
            shift_ages(shares, moved, from_age) @ weights / (shares @ weights) - multiplier
        )

    if multiplier == 1:
        return 0.0
    return float(brentq(excess, 0, 1)) if excess(0) <= 0 <= excess(1) else np.nan


def unreported_from_market(
    reported_t: "pd.Series[float]",
    market_t: "pd.Series[float]",
    lags: list[float],
    years: tuple[int, int],
) -> "pd.Series[float]":
    """Unreported catch in `years`, by least squares on market(y) = Σ lags[k] catch(y - 1 - k).

    A year whose fish have mostly not reached the market yet cannot be solved for; it takes the
    value of the last year that can. Unreported catch is never negative.
    """
    catch_years = reported_t.index.to_numpy()
    delay = np.subtract.outer(market_t.index.to_numpy(), catch_years) - 1
    sold = np.where((delay >= 0) & (delay < len(lags)), np.take(lags, delay, mode="clip"), 0.0)
    main_delay = _main_delay(lags)
    last_solved = min(years[1], market_t.index.max() - main_delay, catch_years.max())
    solved = np.arange(max(years[0], catch_years.min()), last_solved + 1)
    unseen = sorted(set(solved + main_delay) - set(market_t.index))
    if unseen or not len(solved):
        raise InputError(
            f"market.csv has no estimate for {unseen[0] if unseen else years[0] + main_delay}, "
            "when most of that catch was sold; add it or change overcatch.market_years"
        )
    affected = (catch_years >= years[0]) & (catch_years <= years[1])
    spread = np.equal.outer(np.minimum(catch_years, last_solved), solved) * affected[:, None]
    amounts, _ = nnls(sold @ spread, market_t.to_numpy() - sold @ reported_t.to_numpy())
    return pd.Series(spread @ amounts, index=reported_t.index)


def _main_delay(lags: list[float]) -> int:
    return 1 + int(np.argmax(lags))


def cpue_adjustment(catch_multiplier: Array, share_on_reported_effort: float) -> Array:
    """Catch rates rise by the part of the unreported catch that reported effort took."""
    return 1 + share_on_reported_effort * (catch_multiplier - 1)


def catch_multipliers(
    fishery: str, choice: Overcatch, inputs: Inputs, years: Array, notes: Notes
) -> Array:
    """True catch over reported catch, by year. A year that the scenario omits has none extra."""
    if choice.case == "none":
        return np.ones(len(years))
    if choice.case == "market":
        return _from_market(fishery, choice, inputs, years, notes)
    table = choice.table or fishery
    rows = inputs.scenario[_is_named(inputs.scenario["scenario"], table)]
    if rows.empty:
        notes.warnings.append(
            (
                f"overcatch scenario for {fishery}",
                f"scenarios_{table}.csv was not loaded, so the catch is as reported; load it, "
                f'or set fisheries.{fishery}.overcatch.case = "none"',
            )
        )
        return np.ones(len(years))
    chosen = rows[_is_named(rows["variant"], choice.case)]
    if chosen.empty:
        raise InputError(
            f'fisheries.{fishery}.overcatch.case is "{choice.case}"; use "none", "market" or a '
            f"column of scenarios_{table}.csv: {', '.join(sorted(set(rows['variant'])))}"
        )
    return chosen.set_index("year")["multiplier"].reindex(years, fill_value=1.0).to_numpy(float)


def _is_named(names: "pd.Series[str]", wanted: str) -> Array:
    return np.array([column_key(name) == column_key(wanted) for name in names], dtype=bool)


def _from_market(
    fishery: str, choice: Overcatch, inputs: Inputs, years: Array, notes: Notes
) -> Array:
    market = inputs.index[inputs.index["source"] == "market"].set_index("year")["value"]
    if market.empty or choice.market_years is None:
        raise InputError(
            f'fisheries.{fishery}.overcatch.case is "market", which needs market.csv in the '
            "loaded folder and overcatch.market_years = [first, last]"
        )
    reported = inputs.catch[inputs.catch["fishery"] == fishery].set_index("year")["tonnes"]
    extra = unreported_from_market(reported, market, choice.market_lags, choice.market_years)
    last_solved = market.index.max() - _main_delay(choice.market_lags)
    copied = range(last_solved + 1, min(choice.market_years[1], years[-1]) + 1)
    if len(copied) > _MOST_COPIED_YEARS:
        raise InputError(
            f"market.csv shows the catch only up to {last_solved}; end "
            f"fisheries.{fishery}.overcatch.market_years by {last_solved + _MOST_COPIED_YEARS}"
        )
    if copied:
        detail = (
            f"the fish of {' and '.join(map(str, copied))} are mostly sold after market.csv ends, "
            f"so the {extra[last_solved]:,.0f} t of {last_solved} is assumed again"
        )
        notes.warnings.append((f"unreported catch of {fishery}", detail))
    unscalable = extra[(reported == 0) & (extra > 0)]
    if len(unscalable):
        raise InputError(
            f"the market implies unreported {fishery} catch in {unscalable.index[0]}, when none "
            "was reported; leave that year out of overcatch.market_years"
        )
    return (1 + extra / reported).reindex(years).fillna(1.0).to_numpy(float)
