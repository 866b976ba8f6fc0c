"""A delta model's index as its mean predicted catch rate over the same records in every year.

    index(year) = Σ chance × rate, over all records as if they had been fished in that year

Vignaux's (1994) formula applies one odds ratio to the pooled share of zeros. That overstates a
change in presence where many records could never have caught the species, or could hardly have
missed it. This one does not.
"""

import numpy as np

from catchgrid.analyses.cpue.model.predictions import RateSurface, on_log_scale
from catchgrid.analyses.cpue.model.regressions import CpueFit
from catchgrid.analyses.cpue.model.weighting import STANDARDISED, WeightedIndex
from catchgrid.analyses.cpue.model.year_index import with_fit_flags, year_index
from catchgrid.analyses.shared.index_flags import YearFlag
from catchgrid.analyses.shared.index_series import Series, flagged

# The name of the series, and the value of `delta_index` that makes it the standardised one.
AVERAGED = "averaged"
DEPARTS = YearFlag(
    "departs-from-averaged",
    "over 10% from the averaged index",
    "warn",
    "Vignaux's formula misleads when records differ much in their chance of a catch. "
    'Set delta_index = "averaged", or select only the habitat of the species.',
)
# The ratio of the two indices at which a year is flagged. A judgement; the flag's words repeat it.
_DEPARTURE_RATIO = 1.1
# Records × years; past this a fixed sample of the records is used. A judgement, to bound the time.
_MOST_PREDICTIONS = 250_000


def averaged_index(fit: CpueFit) -> Series:
    """Make the averaged index of a delta model, with geometric mean 1."""
    by_year_effect = year_index(fit)
    covariates = [name for name in fit.recipe.columns if name != "year"]
    if not covariates:  # all records are then alike, and the two indices are the same
        return by_year_effect.canonical()
    # The levels of a year that is cut off from the rest cannot be predicted in any other.
    linked_years = by_year_effect.years[~np.isnan(by_year_effect.log)]
    records = fit.records.loc[fit.records["year"].isin(linked_years), covariates]
    if records.empty:
        return by_year_effect
    most_records = _MOST_PREDICTIONS // len(by_year_effect.years)
    if len(records) > most_records:
        records = records.sample(most_records, random_state=0)

    surface = RateSurface(fit, records)
    totals, covariance = surface.totals(np.ones((1, *surface.rate.shape)))
    log, log_covariance = on_log_scale(totals[0], covariance)
    series = flagged(fit.records, log, log_covariance, wants_zeros=True)
    return with_fit_flags(series, fit).canonical()


def by_averaging(fit: CpueFit) -> WeightedIndex:
    """Make the averaged index the standardised one. This is a `Weighting`."""
    return WeightedIndex({STANDARDISED: averaged_index(fit)})


def flag_departures(index: Series, averaged: Series) -> Series:
    """Flag each year of `index` that is far from `averaged`."""
    in_both = index.known & averaged.known
    gap = np.where(in_both, index.log, 0) - np.where(in_both, averaged.log, 0)
    return index.flag(DEPARTS, np.abs(gap) > np.log(_DEPARTURE_RATIO))
