"""Set aside the levels of a factor whose maximum-likelihood effect is infinite.

A vessel that never catches has the effect -inf on a log or logit link, and in a model of presence
one that always catches has +inf. Their records then say nothing of any other coefficient, so the
fit without them is the maximum-likelihood fit with them, and it converges.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from catchgrid.analyses.cpue.model.terms import (
    YEAR,
    Terms,
    columns_of,
    factors_of,
    is_all_factors,
    level_keys,
)
from catchgrid.analyses.shared.columns import CATCH, is_caught
from catchgrid.gam.formula.columns import Columns
from catchgrid_etl.arrays import Array


@dataclass(frozen=True)
class LevelsAtLimit:
    """Levels of one term that were set aside.

    Attributes:
        term: A factor, or an interaction of factors.
        levels: The levels, with one entry for each factor.
        eta: Their linear predictor: -inf if they never catch, +inf if they always do.
        records: How many records they have.
    """

    term: str
    levels: pd.MultiIndex
    eta: float
    records: int


def set_aside(
    data: pd.DataFrame, terms: Terms, family: str
) -> tuple[pd.DataFrame, tuple[LevelsAtLimit, ...]]:
    """Take out the levels that never catch or, for presence, always do.

    Returns:
        The records that are left to fit, and the levels in the order in which they went.
    """
    if family == "gaussian":  # its link has no limit
        return data, ()
    factor_terms = [term for term in terms if is_all_factors(term, data)]
    # Year goes first, so that a year without catch is set aside as that year.
    factor_terms.sort(key=lambda term: term != YEAR)
    limits: list[LevelsAtLimit] = []
    # Taking out one term's levels can leave another's at a limit, so repeat until none goes.
    while len(data):
        before = len(data)
        for term in factor_terms:
            data, found = _set_aside_levels(data, term, family)
            limits += found
        if len(data) == before:
            break
    return data, tuple(limits)


def _set_aside_levels(
    data: pd.DataFrame, term: str, family: str
) -> tuple[pd.DataFrame, list[LevelsAtLimit]]:
    """Take out the levels of one term whose effect is infinite, and list them."""
    factors = factors_of(term, data)
    levels = Columns(data).distinct(factors)
    caught_share = (
        np.bincount(levels.index, is_caught(data[CATCH]), len(levels.rows)) / levels.counts
    )
    levels_by_eta = {-np.inf: caught_share == 0}
    if family == "binomial":
        levels_by_eta[np.inf] = caught_share == 1

    limits = []
    goes = np.zeros(len(data), dtype=bool)
    for eta, level_is_at_limit in levels_by_eta.items():
        record_is_at_limit = level_is_at_limit[levels.index]
        if record_is_at_limit.any():
            keys = level_keys(factors, data.iloc[levels.rows[level_is_at_limit]])
            limits.append(LevelsAtLimit(term, keys, eta, int(record_is_at_limit.sum())))
            goes |= record_is_at_limit
    return (data[~goes] if limits else data), limits


def eta_at_limits(limits: Sequence[LevelsAtLimit], new: pd.DataFrame) -> Array:
    """Give ±inf to the new rows of a level that was set aside, and NaN to the rest.

    A term is looked at only if `new` has all of its columns. Where a row is at two limits, the
    one that was set aside first decides.
    """
    eta = np.full(len(new), np.nan)
    for limit in reversed(limits):
        if set(columns_of(limit.term)) <= set(new.columns):
            keys = level_keys(factors_of(limit.term, new), new)
            eta[keys.isin(limit.levels)] = limit.eta
    return eta
