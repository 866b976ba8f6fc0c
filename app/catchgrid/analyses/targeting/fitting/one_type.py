"""Each species' own Tweedie GAM: it gives the mixture its start, smoothness and power."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from catchgrid import gam
from catchgrid.analyses.targeting.prepare.terms import CatchTerms
from catchgrid_etl.arrays import Array


@dataclass(frozen=True)
class OneTypeFit:
    """One species' GAM, which ignores targeting.

    Attributes:
        coefficients: [column]: an effect for each year, then the periods of day and the splines.
        smoothing: [column]: the precision that the fit gives each of them.
        log_dispersion, power: Of the Tweedie distribution.
        year_covariance: [year, year]: of the year effects, less the first year's.
        converged, warnings: Those of `gam.Model`.
    """

    coefficients: Array
    smoothing: Array
    log_dispersion: float
    power: float
    year_covariance: Array
    converged: bool
    warnings: tuple[str, ...]

    @property
    def year_effects(self) -> Array:
        return self.coefficients[: len(self.year_covariance)]


def fit_one_type(
    frame: pd.DataFrame,
    terms: CatchTerms,
    species: str,
    power: float | None = None,
    sp: Sequence[float | None] | None = None,
) -> OneTypeFit:
    """Fit `terms` to the column `kg_<species>` of `frame`.

    The Tweedie `power`, and the splines' smoothing parameters `sp`, are estimated unless given.
    """
    catch = frame[f"kg_{species}"]
    # A year without a catch has no finite effect, so the fit could not converge. One of its shots
    # is lent the smallest catch, and the series still gives that year as zero.
    is_empty_year = catch.groupby(frame["year"]).transform("max") == 0
    is_lent = is_empty_year & ~frame["year"].duplicated()
    frame = frame.assign(catch=catch.mask(is_lent, catch[catch > 0].min()))
    model = gam.fit(f"catch {terms.formula}", frame, "tweedie", power=power, sp=sp)
    assert model.power is not None
    return OneTypeFit(
        coefficients=terms.coefficients(model),
        smoothing=terms.smoothing(model),
        log_dispersion=float(np.log(model.scale)),
        power=model.power,
        year_covariance=terms.year_covariance(model),
        converged=model.converged,
        warnings=model.warnings,
    )
