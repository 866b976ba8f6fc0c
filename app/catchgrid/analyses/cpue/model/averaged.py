"""A delta model's index as its mean predicted catch rate over the same records in every year.

Vignaux's formula applies one odds ratio to the pooled share of zeros. That overstates a change in
presence where many records could never have caught the species, or could hardly have missed it.
"""

import numpy as np

from catchgrid.analyses.cpue.model import terms as tm
from catchgrid.analyses.cpue.model.predictions import Surface, on_log_scale
from catchgrid.analyses.cpue.model.regressions import Fit
from catchgrid.analyses.cpue.model.weighting import STANDARDISED, Indices
from catchgrid.analyses.cpue.model.year_index import with_fit_warnings, year_index
from catchgrid.analyses.shared.index_flags import YearFlag
from catchgrid.analyses.shared.index_series import Series, flagged

AVERAGED = "averaged"
DEPARTS = YearFlag(
    "departs-from-averaged",
    "over 10% from the averaged index",
    "warn",
    "Vignaux's formula misleads when records differ much in their chance of a catch. "
    'Set delta_index = "averaged", or select only the habitat of the species.',
)
_MAX_PREDICTIONS = 250_000


def averaged_index(fit: Fit) -> Series:
    plain = year_index(fit)
    used = tm.columns_in((*fit.recipe.terms, *fit.recipe.presence_terms))
    if not (columns := [name for name in used if name != "year"]):
        return plain.canonical()
    # The levels of a year that is cut off from the rest cannot be predicted in any other.
    linked = fit.records["year"].isin(plain.years[~np.isnan(plain.log)])
    records, most = fit.records.loc[linked, columns], _MAX_PREDICTIONS // len(plain.years)
    if records.empty:
        return plain
    if len(records) > most:
        records = records.sample(most, random_state=0)
    surface = Surface(fit, records)
    totals, covariance = surface.totals(np.ones((1, *surface.rate.shape)))
    series = flagged(fit.records, *on_log_scale(totals[0], covariance), wants_zeros=True)
    return with_fit_warnings(series, fit).canonical()


def by_averaging(fit: Fit) -> Indices:
    return Indices({STANDARDISED: averaged_index(fit)})


def compared(index: Series, averaged: Series) -> Series:
    """`index` with a warning on each year that is far from `averaged`."""
    both = index.known & averaged.known
    gap = np.where(both, index.log, 0) - np.where(both, averaged.log, 0)
    return index.flag(DEPARTS, np.abs(gap) > np.log(1.1))
