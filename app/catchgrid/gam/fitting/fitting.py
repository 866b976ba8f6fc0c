"""The default engine: one fit from start to finish, with whatever went wrong on record.

Columns that cannot be estimated are set aside, the search finds the smoothing parameters, and
the fit there gives the covariance scale * (X'WX + S)^-1 and each coefficient's effective degrees
of freedom, the diagonal of (X'WX + S)^-1 X'WX (Wood 2017). W here is Fisher's weights.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from catchgrid.gam.algebra.arrowhead import Arrow, FactoredCovariance, invert
from catchgrid.gam.algebra.rank import find_aliases
from catchgrid.gam.arrays import runs
from catchgrid.gam.bases.parametric import INTERCEPT
from catchgrid.gam.errors import DataError, TooFewValuesError
from catchgrid.gam.families.families import Binomial, Family, NegativeBinomial, Tweedie
from catchgrid.gam.fit_warnings import SEPARATION, FitWarning
from catchgrid.gam.fitting import pirls
from catchgrid.gam.fitting.degenerate import certain_rows, classifies_perfectly, has_run_away
from catchgrid.gam.fitting.estimate import GamEstimate
from catchgrid.gam.fitting.pirls import Iterate, Regression
from catchgrid.gam.fitting.settings import POWER_RANGE, FitOptions
from catchgrid.gam.fitting.smoothing_search import SearchOutcome, SearchTrial, SmoothingSearch
from catchgrid_etl.arrays import Array, Mask
from catchgrid_etl.wording import listed

# The numbers here are judgements.
# How far zeros and ones are moved inward under separation: a probability, or a share of the mean.
_NUDGE = 1e-7
# The last fit goes on until no linear predictor would move by this much.
_FINAL_TOLERANCE = 1e-6
# A Tweedie power this near to an end of its range is said to be at it.
_POWER_NEAR_LIMIT = 0.002
# Past this many times the mean, theta adds under 0.1% to a Poisson count's variance.
_UNBOUNDED_THETA_MEANS = 1000
# These keep the two divisors of Fletcher's scale above zero.
_LEAST_RESIDUAL_DF = 1e-8
_LEAST_MEAN_SKEW = -0.9
# How many coefficients a warning of rank deficiency names.
_MOST_NAMED = 8


def fit_regression(
    regression: Regression, penalties: Array, sp: Array, names: Sequence[str], options: FitOptions
) -> GamEstimate:
    """Estimate the coefficients, and whichever smoothing parameters, scale and shape are free.

    Args:
        regression: The data.
        penalties: [smoothing parameter, coefficient]: the diagonal of each penalty.
        sp: The smoothing parameters, NaN for each that is to be estimated.
        names: Of the coefficients.
        options: The family and the criterion.
    """
    centres: Array = np.zeros(len(names))
    unpenalised = ~penalties[sp != 0].any(axis=0)
    if names[0] == INTERCEPT:
        # ML, unlike REML, would change if a penalised column gave a constant to the intercept.
        matrix, centres = regression.matrix.centred(unpenalised if options.method == "ML" else None)
        regression = replace(regression, matrix=matrix)
    regression, keep, aliases = drop_aliased_columns(regression, unpenalised, options)
    try:
        with np.errstate(all="ignore"):  # a trial step may overflow; it is then refused
            estimate = _fit_full_rank(regression, penalties[:, keep], sp, options)
    except (pirls.Diverged, np.linalg.LinAlgError) as error:
        raise DataError(
            "the model has no stable fit to this data; rescale its variables or simplify it"
        ) from error
    estimate = restore_columns(estimate, keep, aliases, names)
    return replace(
        estimate,
        coefficients=_uncentred(estimate.coefficients, centres),
        covariance=replace(estimate.covariance, root=_uncentred(estimate.covariance.root, centres)),
        aliases=_uncentred(estimate.aliases, centres),
    )


def _uncentred(coefficients: Array, centres: Array) -> Array:
    """Have the intercept give back the constants that were taken from the other columns."""
    moved = coefficients.copy()
    moved[0] -= centres @ coefficients
    return moved


def drop_aliased_columns(
    regression: Regression, unpenalised: Mask, options: FitOptions
) -> tuple[Regression, Mask, Array]:
    """Leave out the unpenalised columns that repeat others, and check that enough rows remain.

    Returns the smaller regression, then the columns kept and the aliases, as `find_aliases` does.
    """
    keep, aliases = find_aliases(regression.gram, unpenalised)
    rows_needed = int((keep & unpenalised).sum())
    if not options.make_family().scale_known:
        rows_needed += 1
    if len(regression.y) < rows_needed:
        raise TooFewValuesError(f"the model needs {rows_needed} rows and has {len(regression.y)}")
    if not keep.any():
        raise DataError("every column of the model is zero in the fitted rows")
    if not keep.all():
        regression = replace(regression, matrix=regression.matrix.select_columns(keep))
    return regression, keep, aliases


def restore_columns(
    estimate: GamEstimate, keep: Mask, aliases: Array, names: Sequence[str]
) -> GamEstimate:
    """Put back what `drop_aliased_columns` left out, held at 0, and name it in a warning."""
    if keep.all():
        return estimate

    def padded(values: Array) -> Array:
        full = np.zeros((len(keep), *values.shape[1:]))
        full[keep] = values
        return full

    dropped = [name for name, kept in zip(names, keep, strict=True) if not kept]
    information = None
    if estimate.information is not None:
        size = len(estimate.information) + len(dropped)
        information = np.zeros((size, size))
        information[np.ix_(keep[:size], keep[:size])] = estimate.information
    text = f"rank deficiency: {listed(dropped, _MOST_NAMED)} cannot be estimated, held at 0"
    covariance = estimate.covariance
    return replace(
        estimate,
        coefficients=padded(estimate.coefficients),
        covariance=FactoredCovariance(padded(covariance.root), padded(covariance.extra)),
        information=information,
        edf=padded(estimate.edf),
        aliases=aliases,
        warnings=(FitWarning("rank-deficient", text), *estimate.warnings),
    )


def _fit_full_rank(
    regression: Regression, penalties: Array, sp: Array, options: FitOptions
) -> GamEstimate:
    """Search, finish the fit at the optimum, and work out its covariance and warnings."""
    outcome, unbounded = _search(regression, penalties, sp, options)
    best = outcome.best
    fit = pirls.solve(best.fit.point, best.fit.penalty, _FINAL_TOLERANCE)
    point = Iterate(regression, fit.point.family, fit.coefficients)  # without any nudge
    separated = (
        unbounded
        or classifies_perfectly(point)
        or has_run_away(point)
        or (not outcome.converged and certain_rows(point) > 0)
    )
    information = _information(point, fit.point)
    inverse, _ = invert(information, fit.penalty)
    edf = 1 - fit.penalty * inverse.diagonal()
    scale = _scale(point, best, float(edf.sum()), options)
    warnings = _search_warnings(point, outcome, separated, options.method)
    if options.estimates_shape:
        warnings += _shape_warnings(point)
    return GamEstimate(
        family=point.family,
        coefficients=point.coefficients,
        covariance=FactoredCovariance(inverse.root * np.sqrt(scale), inverse.extra * scale),
        information=information.head,
        scale=scale,
        sp=best.sp,
        edf=edf,
        aliases=np.empty((len(edf), 0)),
        eta=point.eta,
        converged=outcome.converged and not separated,
        separated=separated,
        iterations=outcome.iterations,
        warnings=tuple(warnings),
    )


def _information(point: Iterate, last: Iterate) -> Arrow:
    """Give X'WX under Fisher's weights. With a canonical link, `last` has it already."""
    weights = point.family.fisher_weights(point.eta, point.regression.weights)
    if (np.abs(weights - last.working.curvature) <= _FINAL_TOLERANCE * weights).all():
        return last.gram
    return point.regression.gram_under(weights)


def _search(
    regression: Regression, penalties: Array, sp: Array, options: FitOptions
) -> tuple[SearchOutcome, bool]:
    """Run the search, and say whether the deviance was found to fall for ever."""
    try:
        return SmoothingSearch(regression, penalties, sp, options).run(), False
    except pirls.Diverged as error:
        family = options.make_family()
        edge = family.edge(regression.y)
        if not edge.any():
            raise
        # Moving the 0s and 1s inward by a hair gives a finite fit with the same limit.
        size = 1.0 if isinstance(family, Binomial) else (regression.y.mean() or 1.0)
        nudged = replace(regression, nudge=-_NUDGE * size * edge)
        outcome = SmoothingSearch(nudged, penalties, sp, options).run()
        return outcome, isinstance(error, pirls.Unbounded)


def _scale(point: Iterate, best: SearchTrial, edf: float, options: FitOptions) -> float:
    """Give the scale: the criterion's own beside an estimated power, and otherwise Fletcher's."""
    if point.family.scale_known:
        return 1.0
    if (options.estimates_shape or options.extended) and best.scale is not None:
        return float(best.scale)
    regression = point.regression
    return fletcher_scale(point.family, regression.y, point.eta, regression.weights, edf)


def fletcher_scale(family: Family, y: Array, eta: Array, weights: Array, edf: float) -> float:
    """Estimate the scale from Pearson's statistic, with the correction of Fletcher (2012).

    It is X^2 / (n - edf) / (1 + s), where s is the mean of (y - mu) V'(mu) / V(mu). `y`, `eta`
    and `weights` are each row's response, linear predictor and prior weight.
    """
    squares = 0.0
    skew = 0.0
    for run in runs(len(y)):
        residuals, skews = family.pearson(y[run], eta[run])
        squares += float(weights[run] @ residuals**2)
        skew += float(skews.sum())
    pearson_scale = squares / max(len(y) - edf, _LEAST_RESIDUAL_DF)
    return pearson_scale / (1 + max(skew / len(y), _LEAST_MEAN_SKEW))


def _search_warnings(
    point: Iterate, outcome: SearchOutcome, separated: bool, method: str
) -> list[FitWarning]:
    """Say what kept the search from an ordinary optimum, if anything did."""
    found = []
    if separated:
        found.append(SEPARATION)
    elif not outcome.converged:
        text = f"the {method} search did not converge; use a simpler model"
        found.append(FitWarning("not-converged", text))
    elif certain := certain_rows(point):
        values = "0 or 1" if isinstance(point.family, Binomial) else "0"
        text = (
            f"{certain} rows are fitted as certain to be {values}, "
            "so their linear predictors and standard errors mean little"
        )
        found.append(FitWarning("certain-rows", text))
    if outcome.exact:
        text = "the model fits every row exactly, so its standard errors are zero"
        found.append(FitWarning("exact-fit", text))
    return found


def _shape_warnings(point: Iterate) -> list[FitWarning]:
    """Warn of an estimated power or theta that has run to its limit."""
    family = point.family
    if isinstance(family, Tweedie):
        distance = min(abs(family.power - end) for end in POWER_RANGE)
        if distance < _POWER_NEAR_LIMIT:
            text = f"the Tweedie power, {family.power:.2f}, is at the end of its range"
            return [FitWarning("power-at-limit", text)]
    if isinstance(family, NegativeBinomial):
        mean_count = family.mean(point.eta).mean()
        if family.theta > _UNBOUNDED_THETA_MEANS * mean_count:
            text = "theta is without bound: the counts vary no more than Poisson counts"
            return [FitWarning("theta-unbounded", text)]
    return []
