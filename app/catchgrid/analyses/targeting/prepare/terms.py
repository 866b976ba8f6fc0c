"""The covariates of the catch model (Bravington & Foster 2015, appendix D).

    year + period of day + s(along coast) + s(depth) + offset(log effort)

A spline of the day of the year is added where `season` asks for it.

The splines are built on the very bases that `catchgrid.gam` uses, so that a species' own GAM can
hand its coefficients and its smoothness to the mixture.
"""

import numpy as np
import pandas as pd

from catchgrid import gam
from catchgrid.gam.bases.smooths import smooth_blocks
from catchgrid.gam.formula.columns import Columns
from catchgrid.gam.formula.terms import parse
from catchgrid_etl.arrays import Array, Mask

# The columns of a frame of shots that the splines are of.
ALONG = "along_km"
SEASON = "day_of_year"
DEPTH = "depth_m"
FEWEST_KNOTS = 3  # a cubic regression spline needs as many


class CatchTerms:
    """Year, then `period` and the splines' columns, as far as a frame has them and they vary.

    Coefficients come in this order: an effect for each year, one for each period of day after
    the first, and the splines along the coast, of the season and of depth.

    Attributes:
        years: Those with shots, in order.
        periods: The periods of day, in order; none if the term is left out.
        period_is_confounded: Whether it is left out because it cannot be told from year.
        splines: The basis of each spline that the model has, by the name of its column.
        formula: The model as `gam.fit` takes it, without the response.
    """

    def __init__(self, frame: pd.DataFrame, knots: int) -> None:
        self.years = np.unique(frame["year"])
        periods = sorted(set(frame["period"])) if "period" in frame else []
        self.period_is_confounded = len(periods) > 1 and _is_confounded_with_year(frame)
        self.periods = [] if self.period_is_confounded else periods

        parts = ["factor(year)"]
        if len(self.periods) > 1:
            parts.append("factor(period)")
        self.splines = {}
        for name in (ALONG, SEASON, DEPTH):
            size = min(knots, frame[name].nunique()) if name in frame else 0
            if size >= FEWEST_KNOTS:
                parts.append(f"s({name}, bs='cr', k={size})")
                smooth = parse(f"~ {parts[-1]}").smooths[0]
                self.splines[name] = smooth_blocks(smooth, Columns(frame), {}, select=False)[0]
        self.formula = "~ " + " + ".join([*parts, "offset(log(effort))"])

    def basis(self, name: str, frame: pd.DataFrame) -> Array:
        """Evaluate the spline of a column: [column, row], with no columns if the model lacks it."""
        if name not in self.splines:
            return np.empty((0, len(frame)))
        table = self.splines[name].table(Columns(frame))
        assert table.values is not None
        return np.ascontiguousarray(table.values[table.index].T)

    def features(self, frame: pd.DataFrame) -> Array:
        """Build `ShotArrays.features`: ones, the periods of day, and the splines but depth's."""
        periods = [frame["period"].to_numpy() == period for period in self.periods[1:]]
        splines = [self.basis(name, frame) for name in (ALONG, SEASON)]
        return np.vstack([np.ones(len(frame)), *periods, *splines])

    @property
    def is_location(self) -> Mask:
        """For each coefficient, whether it is the effect of a year or of a period of day."""
        n_effects = len(self.years) + len(self.periods[1:])
        n_spline_columns = sum(spline.width for spline in self.splines.values())
        return np.repeat([True, False], [n_effects, n_spline_columns])

    def coefficients(self, model: gam.Model) -> Array:
        """Read a fit of `formula`, with an effect for every year in place of its intercept."""
        fitted = model.coefficients
        from_first_year = np.array([0, *fitted[self._later_years()]])
        others = [f"factor(period){period}" for period in self.periods[1:]]
        for spline in self.splines.values():
            others.extend(spline.names)
        return np.concatenate([fitted["(Intercept)"] + from_first_year, fitted[others]])

    def year_covariance(self, model: gam.Model) -> Array:
        """Read the covariance of the year effects, less the first, from a fit of `formula`."""
        names = self._later_years()
        return np.pad(model.covariance.loc[names, names].to_numpy(), (1, 0))

    def smoothing(self, model: gam.Model) -> Array:
        """Work out the precision that a fit of `formula` gives each coefficient.

        The bases make each spline's penalty diagonal, so one number a coefficient holds it all.
        """
        precisions = [np.zeros(self.is_location.sum())]
        for spline, sp in zip(self.splines.values(), model.sp, strict=True):
            precisions.append(spline.penalties[0] * sp / model.scale)
        return np.concatenate(precisions)

    def _later_years(self) -> list[str]:
        """Name the GAM's coefficients of the years after the first."""
        return [f"factor(year){year}" for year in self.years[1:]]


def _is_confounded_with_year(frame: pd.DataFrame) -> bool:
    """Tell whether some years share no period with the rest, as when it was not kept at first."""
    pairs = frame[["year", "period"]].drop_duplicates().astype(str)
    indicators = pd.get_dummies(pairs).to_numpy(float)
    # Both sets of indicators sum to one, so one column is always redundant.
    return bool(np.linalg.matrix_rank(indicators) < indicators.shape[1] - 1)
