"""The default engine: one fit from start to finish, with whatever went wrong on record."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from catchgrid.gam.algebra.arrowhead import FactoredCovariance, invert
from catchgrid.gam.algebra.rank import find_aliases
from catchgrid.gam.arrays import runs
from catchgrid.gam.bases.parametric import INTERCEPT
from catchgrid.gam.errors import DataError, TooFewValuesError
from catchgrid.gam.families.families import Binomial, Family, NegativeBinomial, Tweedie
from catchgrid.gam.fit_warnings import FitWarning
from catchgrid.gam.fitting import pirls
from catchgrid.gam.fitting.degenerate import certain_rows, classifies_perfectly
from catchgrid.gam.fitting.estimate import GamEstimate
from catchgrid.gam.fitting.pirls import Iterate, Regression
from catchgrid.gam.fitting.settings import POWER_RANGE, FitOptions
from catchgrid.gam.fitting.smoothing_search import Search, SearchTrial
from catchgrid_etl.arrays import Array, Mask

_NUDGE = 1e-7
SEPARATION = FitWarning(
    "separation",
    "separation: the model fits some zeros or ones exactly, so their linear predictors "
    "and standard errors have no finite estimate; use a simpler model",
)


def estimate(
    problem: Regression, penalties: Array, sp: Array, names: Sequence[str], settings: FitOptions
) -> GamEstimate:
    centres: Array = np.zeros(len(names))
    if names[0] == INTERCEPT:
        matrix, centres = problem.matrix.centred()
        problem = replace(problem, matrix=matrix)
    problem, keep, aliases = identify(problem, ~penalties[sp != 0].any(axis=0), settings)
    try:
        with np.errstate(all="ignore"):  # a trial step may overflow; it is then refused
            result = _estimate_full_rank(problem, penalties[:, keep], sp, settings)
    except (pirls.Diverged, np.linalg.LinAlgError) as error:
        raise DataError(
            "the model has no stable fit to this data; rescale its variables or simplify it"
        ) from error
    result = restore_columns(result, keep, aliases, names)
    return replace(
        result,
        coefficients=_uncentred(result.coefficients, centres),
        covariance=replace(result.covariance, root=_uncentred(result.covariance.root, centres)),
        aliases=_uncentred(result.aliases, centres),
    )


def _uncentred(coefficients: Array, centres: Array) -> Array:
    """The intercept gives back the constants that were taken from the other columns."""
    moved = coefficients.copy()
    moved[0] -= centres @ coefficients
    return moved


def identify(
    problem: Regression, unpenalised: Mask, settings: FitOptions
) -> tuple[Regression, Mask, Array]:
    """The problem without the columns that cannot be estimated, those kept, and the aliases."""
    keep, aliases = find_aliases(problem.gram, unpenalised)
    needed = int((keep & unpenalised).sum()) + (not settings.make_family().scale_known)
    if len(problem.y) < needed:
        raise TooFewValuesError(f"the model needs {needed} rows and has {len(problem.y)}")
    if not keep.any():
        raise DataError("every column of the model is zero in the fitted rows")
    if not keep.all():
        problem = replace(problem, matrix=problem.matrix.select_columns(keep))
    return problem, keep, aliases


def _estimate_full_rank(
    problem: Regression, penalties: Array, sp: Array, settings: FitOptions
) -> GamEstimate:
    search, unbounded = Search(problem, penalties, sp, settings), False
    try:
        trial, converged = search.run()
    except pirls.Diverged as error:
        edge = search.family.edge(problem.y)
        if not edge.any():
            raise
        # Moving the 0s and 1s inward by a hair gives a finite fit with the same limit.
        size = 1.0 if isinstance(search.family, Binomial) else problem.y.mean() or 1.0
        nudged = replace(problem, nudge=-_NUDGE * size * edge)
        search = Search(nudged, penalties, sp, settings)
        trial, converged = search.run()
        unbounded = isinstance(error, pirls.Unbounded)
    solution = pirls.solve(trial.solution.point, trial.solution.penalty, 1e-6)
    point = Iterate(problem, solution.point.family, solution.coefficients)
    separated = unbounded or classifies_perfectly(point)
    separated |= not converged and certain_rows(point) > 0
    weights = point.family.fisher_weights(point.eta, problem.weights)
    information = problem.matrix.gram(weights)
    inverse = invert(information, solution.penalty)[0]
    edf = 1 - solution.penalty * inverse.diagonal()
    scale = _scale(point, trial, float(edf.sum()), settings)
    return GamEstimate(
        family=point.family,
        coefficients=point.coefficients,
        covariance=FactoredCovariance(inverse.root * np.sqrt(scale), inverse.extra * scale),
        information=information.head,
        scale=scale,
        sp=trial.sp,
        edf=edf,
        aliases=np.empty((len(edf), 0)),
        eta=point.eta,
        converged=converged and not separated,
        separated=separated,
        iterations=search.iterations,
        warnings=_warnings(point, settings, converged, separated, search.exact),
    )


def _scale(point: Iterate, trial: SearchTrial, edf: float, settings: FitOptions) -> float:
    if point.family.scale_known:
        return 1.0
    if settings.estimates_shape and trial.scale is not None:
        return float(trial.scale)
    return fletcher_scale(point.family, point.problem.y, point.eta, point.problem.weights, edf)


def fletcher_scale(family: Family, y: Array, eta: Array, weights: Array, edf: float) -> float:
    """Pearson's estimate of the scale, with the correction of Fletcher (2012)."""
    squares = skew = 0.0
    for run in runs(len(y)):
        residuals, skews = family.pearson(y[run], eta[run])
        squares, skew = squares + float(weights[run] @ residuals**2), skew + float(skews.sum())
    return squares / max(len(y) - edf, 1e-8) / (1 + max(skew / len(y), -0.9))


def _warnings(
    point: Iterate, settings: FitOptions, converged: bool, separated: bool, exact: bool
) -> tuple[FitWarning, ...]:
    family, found = point.family, []
    if separated:
        found.append(SEPARATION)
    elif not converged:
        found.append(
            FitWarning(
                "not-converged",
                f"the {settings.method} search did not converge; use a simpler model",
            )
        )
    elif certain := certain_rows(point):
        found.append(
            FitWarning(
                "certain-rows",
                f"{certain} rows are fitted as certain to be 0"
                f"{' or 1' * isinstance(family, Binomial)}"
                ", so their linear predictors and standard errors mean little",
            )
        )
    if exact:
        found.append(
            FitWarning(
                "exact-fit", "the model fits every row exactly, so its standard errors are zero"
            )
        )
    if not settings.estimates_shape:
        return tuple(found)
    if isinstance(family, Tweedie) and min(abs(family.power - end) for end in POWER_RANGE) < 0.002:
        found.append(
            FitWarning(
                "power-at-limit",
                f"the Tweedie power, {family.power:.2f}, is at the end of its range",
            )
        )
    if isinstance(family, NegativeBinomial) and family.theta > 1000 * family.mean(point.eta).mean():
        found.append(
            FitWarning(
                "theta-unbounded",
                "theta is without bound: the counts vary no more than Poisson counts",
            )
        )
    return tuple(found)


def restore_columns(
    result: GamEstimate, keep: Mask, aliases: Array, names: Sequence[str]
) -> GamEstimate:
    if keep.all():
        return result

    def padded(values: Array) -> Array:
        full = np.zeros((len(keep), *values.shape[1:]))
        full[keep] = values
        return full

    information = result.information
    if information is not None:
        head = keep[: len(information) + int((~keep).sum())]
        information = np.zeros((len(head), len(head)))
        information[np.ix_(head, head)] = result.information
    dropped = [name for name, kept in zip(names, keep, strict=True) if not kept]
    listed = ", ".join(dropped[:8]) + (f" and {len(dropped) - 8} more" if dropped[8:] else "")
    return replace(
        result,
        coefficients=padded(result.coefficients),
        covariance=FactoredCovariance(
            padded(result.covariance.root), padded(result.covariance.extra)
        ),
        information=information,
        edf=padded(result.edf),
        aliases=aliases,
        warnings=(
            FitWarning(
                "rank-deficient", f"rank deficiency: {listed} cannot be estimated, held at 0"
            ),
            *result.warnings,
        ),
    )
