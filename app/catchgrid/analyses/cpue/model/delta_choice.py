"""Choose between a delta model's index, averaged over the records, and Vignaux's formula for it.

Vignaux (1994) applies one odds ratio to the pooled share of zeros. That overstates a change in
presence where many records could never have caught the species, or could hardly have missed it.
"""

from dataclasses import dataclass

import numpy as np

from catchgrid.analyses.cpue.model.regressions import CpueFit, Part
from catchgrid.analyses.cpue.model.weighting import STANDARDISED
from catchgrid.analyses.cpue.model.year_index import (
    anchor_year,
    delta_log,
    year_effects,
    year_index,
    zero_shares,
)
from catchgrid.analyses.shared.index_flags import YearFlag
from catchgrid.analyses.shared.index_series import Series, year_span
from catchgrid_etl.arrays import Array, Mask
from catchgrid_etl.findings import Finding, check
from catchgrid_etl.wording import year_spans

# The names of the two series, which are also values of `delta_index`.
AVERAGED = "averaged"
VIGNAUX = "vignaux"
DEPARTS = YearFlag(
    "departs-from-averaged",
    "over 10% from the averaged index",
    "warn",
    "Vignaux's formula misleads when records differ much in their chance of a catch. "
    'Set delta_index = "averaged", or select only the habitat of the species.',
)
NOT_COMPARED = YearFlag(
    "not-compared-with-averaged",
    "no averaged index to check it by",
    "warn",
    "Vignaux's formula may be off there. Look for a factor whose levels those years do not share "
    "with the others, and simplify it.",
)
# The ratio of the two indices at which they part. A judgement; the flag's words repeat it.
_DEPARTURE_RATIO = 1.1


class VignauxIndex:
    """A delta model's index by Vignaux's formula, anchored in `base_year`. An `Estimator`."""

    def __init__(self, fit: CpueFit, base_year: int | None = None) -> None:
        self._fit = fit
        self._base_year = base_year
        self._years = year_span(fit.records)
        self._effects = [year_effects(part, self._years) for part in fit.parts]

    @property
    def regressions(self) -> list[Part]:
        return self._fit.parts

    def series(self) -> dict[str, Series]:
        catch, presence = self._effects
        return {STANDARDISED: year_index(self._fit, catch, presence, self._base_year).canonical()}

    def logs(self, moves: list[Array], counts: Array) -> dict[str, Array]:
        pairs = zip(self._effects, moves, strict=True)
        catch, presence = (effects.values + effects.sums @ move for effects, move in pairs)
        anchor = anchor_year(self._effects[1].values, self._years, self._base_year)
        shares = zero_shares(self._fit.records, self._years, counts)
        # The level is arbitrary, and may be huge if the reference record was not drawn.
        catch = catch - np.nanmedian(catch)
        return {STANDARDISED: delta_log(catch, presence, shares, anchor)}


@dataclass(frozen=True)
class Comparison:
    """Vignaux's index beside the averaged one."""

    vignaux: Series
    averaged: Series

    @property
    def departs(self) -> Mask:
        """The years in which the two are far apart, once on the same scale."""
        in_both = self.vignaux.known & self.averaged.known
        gap = np.zeros(len(in_both))
        if in_both.any():
            gap[in_both] = self.vignaux.log[in_both] - self.averaged.log[in_both]
            gap[in_both] -= gap[in_both].mean()
        return np.asarray(np.abs(gap) > np.log(_DEPARTURE_RATIO))

    @property
    def formula_fails(self) -> Mask:
        """The years that have an averaged index which the formula does not come near."""
        return self.departs | (self.averaged.known & ~self.vignaux.known)

    def flag(self, vignaux: Series) -> Series:
        """Flag the years of Vignaux's index that the averaged one does not bear out."""
        vignaux = vignaux.flag(DEPARTS, self.departs)
        return vignaux.flag(NOT_COMPARED, self.vignaux.known & ~self.averaged.known)

    def choice(self) -> Finding:
        """Say which index `delta_index = "auto"` publishes."""
        years = self.averaged.years[self.formula_fails]
        detail = "Vignaux's formula is published; no year is over 10% from the averaged index."
        if len(years):
            detail = (
                "The averaged index is published, since Vignaux's formula is not within 10% of it "
                f"in {year_spans(years.tolist())}."
            )
        return check(
            "averaged-index-chosen",
            len(years) == 0,
            detail,
            subject="index",
            mend='Write delta_index = "averaged" to keep it; the series "vignaux" has the other.',
            years=years.tolist(),
            share=len(years) / len(self.averaged.years),
            name="Vignaux's formula holds",
        )
