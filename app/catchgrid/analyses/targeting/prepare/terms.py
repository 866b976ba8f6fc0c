"""The covariates of the catch model (appendix D), on the very bases that `catchgrid.gam` uses."""

import numpy as np
import pandas as pd

from catchgrid import gam
from catchgrid.gam.bases.smooths import smooth_blocks
from catchgrid.gam.formula.columns import Columns
from catchgrid.gam.formula.terms import parse
from catchgrid_etl.arrays import Array, Mask

ALONG, DEPTH = "along_km", "depth_m"
_FEWEST_KNOTS = 3


def _hides_in_years(frame: pd.DataFrame) -> bool:
    """Whether some years share no period with the rest, as when it was not recorded at first."""
    pairs = frame[["year", "period"]].drop_duplicates().astype(str)
    columns = pd.get_dummies(pairs).to_numpy(float)
    return bool(np.linalg.matrix_rank(columns) < columns.shape[1] - 1)


class Terms:
    """Year, then `period`, `along_km` and `depth_m` as far as the frame has them and they vary."""

    def __init__(self, frame: pd.DataFrame, knots: int) -> None:
        self.years = np.unique(frame["year"])
        periods = sorted(set(frame["period"])) if "period" in frame else []
        self.period_is_confounded = len(periods) > 1 and _hides_in_years(frame)
        self.periods = [] if self.period_is_confounded else periods
        sizes = {
            name: min(knots, frame[name].nunique()) for name in (ALONG, DEPTH) if name in frame
        }
        splines = {n: f"s({n}, bs='cr', k={k})" for n, k in sizes.items() if k >= _FEWEST_KNOTS}
        columns = Columns(frame)
        self.splines = {
            name: smooth_blocks(parse(f"~ {text}").smooths[0], columns, {}, select=False)[0]
            for name, text in splines.items()
        }
        factors = ["factor(year)"] + ["factor(period)"] * (len(self.periods) > 1)
        self.formula = "~ " + " + ".join([*factors, *splines.values(), "offset(log(effort))"])

    def basis(self, name: str, frame: pd.DataFrame) -> Array:
        """[column, row]; no columns if the model lacks the spline."""
        if name not in self.splines:
            return np.empty((0, len(frame)))
        table = self.splines[name].table(Columns(frame))
        assert table.values is not None
        return np.ascontiguousarray(table.values[table.index].T)

    def features(self, frame: pd.DataFrame) -> Array:
        periods = [frame["period"].to_numpy() == period for period in self.periods[1:]]
        return np.vstack([np.ones(len(frame)), *periods, self.basis(ALONG, frame)])

    @property
    def is_location(self) -> Mask:
        splines = sum(block.width for block in self.splines.values())
        return np.repeat([True, False], [len(self.years) + len(self.periods[1:]), splines])

    def coefficients(self, model: gam.Model) -> Array:
        """A fit of `formula`, with an effect for every year in place of its intercept."""
        fitted = model.coefficients
        contrasts = [0, *(fitted[f"factor(year){year}"] for year in self.years[1:])]
        names = [f"factor(period){period}" for period in self.periods[1:]]
        names += [name for block in self.splines.values() for name in block.names]
        return np.concatenate([fitted["(Intercept)"] + np.array(contrasts), fitted[names]])

    def smoothing(self, model: gam.Model) -> Array:
        """The precision that a fit of `formula` gives each coefficient."""
        pairs = zip(self.splines.values(), model.sp, strict=True)
        splines = [block.penalties[0] * sp / model.scale for block, sp in pairs]
        return np.concatenate([np.zeros(self.is_location.sum()), *splines])
