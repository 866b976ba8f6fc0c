"""Look for a drift in when, where or how the fleet fished, which the model does not take out.

For each column, the working residuals are regressed on year and that column's levels. This is one
step of the fit that has the column, and shows how far the years would then move. The model's own
columns are tested too, since a term may be too stiff, or be in only one part. Each threshold here
is a judgement.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from catchgrid.analyses.cpue.model.part_grid import without_luck
from catchgrid.analyses.cpue.model.regressions import RESPONSE, CpueFit, Part
from catchgrid.analyses.cpue.model.roles import is_trip, role_of
from catchgrid.analyses.cpue.model.terms import year_partners
from catchgrid.analyses.cpue.results.trends import implied_trends, trend_gap
from catchgrid.analyses.cpue.settings import CpueSettings
from catchgrid.analyses.shared.columns import EFFORT
from catchgrid.analyses.shared.index_series import Series
from catchgrid.gam.refits import ModelOnRows
from catchgrid_etl.arrays import Array, Index
from catchgrid_etl.findings import Finding, check
from catchgrid_etl.logbooks.names import SHOT_COLUMNS

# A drift matters if it tilts the index this much, in log units a year and from end to end...
_TILT_A_YEAR = 0.005
_TILT_IN_ALL = 0.05
# ...or moves one year this much. Many columns and years are tested, so z must be high.
_MOVE = 0.1
_TILT_Z = 3.0
_MOVE_Z = 4.0
# Two quarters' trends differ if they part by this much a year, and by this many standard errors.
_SEASON_GAP = 0.02
_SEASON_Z = 3.5
# A drift that matters shows in a sample of this many records.
_MOST_RECORDS = 30_000
# Ranges into which a number is cut, and the levels of a factor past which the rarest are pooled.
_BINS = 12
_MOST_LEVELS = 300

# The columns that are tested in any data, by the kind of drift that they would show.
_DRIFTS = {
    "season": ("month", "quarter"),
    "ground": ("lat", "lon", "zone", "area"),
    "depth": ("depth_m",),
    "fleet": ("vessel", "flag", "fleet"),
    "gear": ("gear_code", "target", "hour", "period"),
    "effort": (EFFORT,),
}
_OWN_COVARIATES = "covariate"
# A header that is made of these words names nobody.
_HARMLESS_WORDS = (
    "area bait basket between bottom branch c cm code crew current day deg depth door engine "
    "float floats gear gt hbf headline height hook hooks hp id km kn knots kw length light "
    "lightsticks line lines loa m master material mesh method metier mm moon net nets of "
    "opening per phase pots power salinity sea season set size skipper soak species speed "
    "spread sst state sticks stratum surface target temp temperature tide time tonnage traps "
    "trawl type vessel week width wind wing "
)


class _Shifts(NamedTuple):
    """How a further term would change the log index: its slope, and then each centred year."""

    log: Array
    variance: Array

    @property
    def matters(self) -> bool:
        z = np.abs(self.log) / np.sqrt(self.variance + 1e-12)
        least_tilt = max(_TILT_A_YEAR, _TILT_IN_ALL / (len(self.log) - 2))
        is_tilted = abs(self.log[0]) > least_tilt and z[0] > _TILT_Z
        return bool(is_tilted or ((np.abs(self.log) > _MOVE) & (z > _MOVE_Z))[1:].any())

    @property
    def in_words(self) -> str:
        return (
            f"the trend would change by about {np.expm1(self.log[0]):+.1%} a year, and a year by "
            f"up to {np.expm1(np.abs(self.log[1:]).max()):.0%}"
        )


def of_drifts(fit: CpueFit, index: Series, settings: CpueSettings) -> list[Finding]:
    """Warn of each kind of column for which a further term would change the index."""
    if settings.ccsbt:  # its models are the commission's own
        return []
    # What a logbook's own covariates mean is not known, so they are one kind.
    drifts = {**_DRIFTS, _OWN_COVARIATES: () if settings.source else _own_covariates(fit.records)}
    samples = [_Residuals(part, index) for part in fit.parts if part.model is not None]
    findings = []
    for kind, columns in drifts.items():
        shifts = {}
        for name in columns:
            if name in fit.records:
                by_part = [sample.shifts(name) for sample in samples]
                shifts[name] = _Shifts(*np.sum(by_part, axis=0))
        sizes = {name: np.abs(each.log).max() for name, each in shifts.items() if each.matters}
        if sizes:
            largest = max(sizes, key=sizes.__getitem__)
            findings.append(_warning(kind, largest, shifts[largest], fit))
    if fit.catch.family == "gaussian" and fit.catch.model is not None:
        findings += _of_spread(samples[0].spread_shifts())
    if not findings:
        detail = "No column that the model lacks would change the index much."
        findings.append(check("no-drift-is-seen", True, detail, subject="index"))
    return findings + _of_seasons(fit, index)


def _own_covariates(records: pd.DataFrame) -> tuple[str, ...]:
    """List a logbook's further columns, less catches, effort and what is made from them."""
    known = {*SHOT_COLUMNS, "time", *(name for names in _DRIFTS.values() for name in names)}
    derived = (".", "kg_", "n_", "cpue_", "pc", "cluster", "other_")
    names = [str(name) for name in records if name not in known]
    names = [name for name in names if not name.startswith(derived) and not is_trip(name)]
    return tuple(name for name in names if not (records[name] == records[EFFORT]).all())


def _public_name(column: str) -> str:
    """Name a logbook's own column. A header may be any text, and any reader sees a finding."""
    if set(_HARMLESS_WORDS.split()).issuperset(column.split("_")):
        return column
    return f'the covariate whose name has {len(column)} characters and starts with "{column[0]}"'


def _warning(kind: str, column: str, shifts: _Shifts, fit: CpueFit) -> Finding:
    name = _public_name(column) if kind == _OWN_COVARIATES else column
    lack = "is not in the model"
    mend = "Add it to the formula, unless it is an effect of the stock."
    if kind == "effort":
        name = "the effort of a record"
        lack = "is not fully allowed for"
        mend = "Add the log of the effort's column to formula, and to any presence_formula."
    elif column in fit.recipe.columns:
        lack = "is not fully allowed for"
        mend = "Give it a factor() or s() of its own in each part; a term of luck does not do."
    return Finding(
        f"{kind}-drifts",
        "warn",
        f"The years differ in {name}, which bears on the catch rate and {lack}. With it, "
        f"{shifts.in_words}.",
        "index",
        mend,
        name="drifts are in the model",
    )


def _of_spread(shifts: _Shifts) -> list[Finding]:
    """Warn if a lognormal part's variance differs by year, since its mean then does too."""
    if not shifts.matters:
        return []
    finding = Finding(
        "spread-drifts",
        "warn",
        "The log catch rates are more spread in some years, so a lognormal part follows the usual "
        f"catch and not the mean. For the mean, {shifts.in_words}.",
        "index",
        'Compare with family = "delta-gamma" or "tweedie".',
        name="the spread is steady",
    )
    return [finding]


class _Residuals:
    """One part's working residuals and weights, on a sample of its records."""

    def __init__(self, part: Part, index: Series) -> None:
        assert part.model is not None
        rows = np.arange(len(part.data))
        if len(rows) > _MOST_RECORDS:
            rows = np.random.default_rng(0).choice(rows, _MOST_RECORDS, replace=False)
        self._data = part.data.iloc[rows]
        fitted = np.asarray(part.model.fitted)[rows]
        slope, self._weight = _slope_and_weight(part, fitted)
        self._residual = (self._data[RESPONSE].to_numpy(float) - fitted) / slope
        self._squares = self._residual**2
        if part.luck:
            # Luck is left out of the index, so a drift that it has soaked up is still a drift.
            luck = ModelOnRows(part.model, self._data).eta - without_luck(part, self._data).eta
            self._residual = self._residual + luck
        # A change in log odds moves the log of a chance p by 1 - p times as much.
        self._to_log_index = 1 - fitted.mean() if part.family == "binomial" else 1.0
        self._year = self._data["year"].to_numpy(int) - index.years[0]
        self._contrasts = _contrasts(index)

    def shifts(self, column: str) -> _Shifts:
        """Work out how the index would change if this part had a factor of the column."""
        level = _levels(self._data[column])
        shape = (self._contrasts.shape[1], level.max() + 1)

        def table(values: Array) -> Array:
            cell = np.ravel_multi_index((self._year, level), shape)
            return np.bincount(cell, values, shape[0] * shape[1]).reshape(shape).astype(float)

        weight = table(self._weight)
        mix = weight / np.maximum(weight.sum(axis=1, keepdims=True), 1e-300)
        information = np.diag(weight.sum(axis=0)) - weight.T @ mix
        # One record's worth of shrinkage settles the levels that no two years share.
        information += self._weight.mean() * np.eye(shape[1])
        by_level = np.linalg.solve(information, (self._contrasts @ mix).T)
        # Years × levels × contrasts: how a weighted residual there moves each contrast.
        pull = ((mix @ by_level)[:, None, :] - by_level) * self._to_log_index
        scores = self._weight * self._residual
        log = np.einsum("yl,ylc->c", table(scores), pull)
        return _Shifts(log, np.einsum("yl,ylc->c", table(scores**2), pull**2))

    def spread_shifts(self) -> _Shifts:
        """Work out how a lognormal part's mean would change if each year had its own variance."""
        year_count = self._contrasts.shape[1]
        records = np.maximum(np.bincount(self._year, minlength=year_count), 1)
        excess = (self._squares - self._squares.mean()) / 2
        log = np.bincount(self._year, excess, year_count) / records
        return _Shifts(self._contrasts @ log, self._contrasts**2 @ (excess.var() / records))


def _slope_and_weight(part: Part, fitted: Array) -> tuple[Array, Array]:
    """Give the slope of the mean by the linear predictor, and the fit's working weights."""
    assert part.model is not None
    if part.family == "gaussian":
        return np.ones(len(fitted)), np.ones(len(fitted))
    if part.family == "binomial":
        variance = np.maximum(fitted * (1 - fitted), 1e-12)
        return variance, variance
    mean = np.maximum(fitted, 1e-100)
    if part.model.theta:
        return mean, mean / (1 + mean / part.model.theta)
    power = part.model.power or (1 if part.family == "poisson" else 2)
    return mean, mean ** (2 - power)


def _contrasts(index: Series) -> Array:
    """Make the matrix that takes the log index to its slope, and then to its centred years."""
    known = index.known.astype(float)
    time = known * (index.years - index.years[index.known].mean())
    centred = np.diag(known) - np.outer(known, known) / known.sum()
    return np.vstack([time / (time @ time), centred])


def _levels(values: "pd.Series[float]") -> Index:
    """Number the ranges of a number, or the levels of a factor. Blanks are a level too."""
    if values.dtype.kind in "iuf" and values.nunique() > _BINS:
        values = (values.rank(pct=True) * _BINS).apply(np.ceil)
    codes = pd.factorize(values, use_na_sentinel=False)[0]
    rank = np.argsort(np.argsort(-np.bincount(codes), kind="stable"))
    return np.asarray(np.minimum(rank, _MOST_LEVELS)[codes])


def _of_seasons(fit: CpueFit, index: Series) -> list[Finding]:
    """Check that the quarters imply one trend, if several are well fished and the model has one."""
    partners = year_partners(fit.recipe.terms)
    if "month" not in fit.records or any(role_of(name) == "season" for name in partners):
        return []
    quarter = (fit.records["month"].astype(float) + 2) // 3
    if quarter.nunique() < 2:
        return []
    labels = quarter.map({number: str(number) for number in (1, 2, 3, 4)})
    gap = trend_gap(implied_trends(fit, index, labels), index)
    if gap is None:
        return []
    finding = check(
        "trends-differ-by-season",
        gap.log_per_year < _SEASON_GAP or gap.z < _SEASON_Z,
        f"Trends differ between quarters by up to {np.expm1(gap.log_per_year):.1%} a year "
        f"(z = {gap.z:.1f}).",
        subject="index",
        mend="The index follows the busiest. To count them alike, add "
        "factor(year):factor(quarter).",
        name="trends agree by season",
    )
    return [finding]
