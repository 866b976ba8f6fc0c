"""Choose terms by forward selection (Vignaux 1994).

A model's score is 100 × (null deviance - its deviance) / null deviance, which for the lognormal
is R² in percent. Each iteration tries every candidate that is left beside the terms chosen so
far, and the best enters if it raises the score by at least a threshold.
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import fdtrc

from catchgrid import gam
from catchgrid.analyses.cpue.model.limits import set_aside
from catchgrid.analyses.cpue.model.regressions import (
    RESPONSE,
    Recipe,
    fit_model,
    fit_part,
    has_offset,
)
from catchgrid.analyses.cpue.model.terms import (
    YEAR,
    Terms,
    factors_of,
    has_one_level,
    has_year,
    is_interaction,
    is_lone_factor,
    is_smooth,
    join_terms,
    variables_of,
)
from catchgrid.analyses.shared.columns import CATCH, EFFORT
from catchgrid.gam.fitting.settings import FitOptions
from catchgrid.gam.formula.columns import Columns
from catchgrid.gam.formula.terms import parse
from catchgrid.gam.refits import Submodels
from catchgrid.parallel import one_blas_thread
from catchgrid_etl.findings import Finding, check

# Columns that enter as factors even where they hold numbers.
_CATEGORICAL = ("year", "month", "quarter", "vessel", "zone", "area", "lat5", "lon5")
# An interaction with more coefficients is not tried. A judgement, to bound the time.
_MOST_INTERACTION_COEFFICIENTS = 300
# In that count, a term of numbers is taken to be the default cubic.
_POLYNOMIAL_COEFFICIENTS = 3
# A term whose F test has a larger p-value may be noise. The conventional level.
_CHANCE_P_VALUE = 0.05
_CHECK_NAME = "stepwise selection"


@dataclass(frozen=True)
class StepwiseSelection:
    """What selection chose for one part.

    Attributes:
        terms: The forced terms, then those that entered, in order.
        table: A row for every candidate tried in every iteration; 0 is the starting model.
        findings: What did not go as asked, without a subject.
    """

    terms: Terms
    table: pd.DataFrame
    findings: list[Finding]


class _SelectionRow(NamedTuple):
    """A row of `pub.cpue_selection`: one term tried in one iteration."""

    iteration: int
    term: str
    explained_pct: float
    gain_pct: float
    parameters: float
    entered: bool


def as_term(candidate: str, records: pd.DataFrame, degree: int) -> str:
    """Make a bare column a factor, or a polynomial of `degree`; any other term stays as written."""
    if is_smooth(candidate) or is_interaction(candidate):
        return candidate
    variable = parse(candidate).parametric[0][0]
    if variable.kind != "name":
        return candidate
    if variable.value.lower() in _CATEGORICAL or Columns(records).is_factor(variable):
        return f"factor({variable})"
    degree = min(degree, records[variable.value].nunique() - 1)
    return f"poly({variable},{degree})" if degree > 1 else candidate


def select(
    data: pd.DataFrame,
    family: str,
    recipe: Recipe,
    forced: Terms,
    candidates: Terms,
    threshold: float = 0.5,
    interactions: bool = False,
) -> StepwiseSelection:
    """Add the best candidate until none gains enough. Year always ends up in.

    Args:
        data: One part's records, with `RESPONSE`.
        family: That part's family, as `catchgrid.gam` names it.
        recipe: Gives `power` and `theta`.
        forced: The terms that are in from the start.
        candidates: The terms that may be added.
        threshold: The least gain with which a term enters, in percentage points.
        interactions: Whether each pair of the terms that are in becomes a candidate too.
    """
    offered = (*forced, *candidates)
    if family == "gamma":  # a level that never catches would gain without bound
        data, _ = set_aside(data, offered, family)
    one_level = [term for term in dict.fromkeys(offered) if has_one_level(term, data)]
    chosen = tuple(term for term in forced if term not in one_level)
    waiting = [term for term in dict.fromkeys(candidates) if term not in (*one_level, *forced)]
    too_large: list[str] = []

    with one_blas_thread():
        scorer = _Scorer(data, family, recipe)
        scorer.prepare([*chosen, *waiting])
        explained_pct, parameters = scorer.score(chosen)
        rows = [
            _SelectionRow(0, join_terms(chosen), explained_pct, explained_pct, parameters, True)
        ]
        for iteration in itertools.count(1):
            if interactions:
                fitting, oversized = _new_interactions(chosen, waiting, data)
                waiting += fitting
                too_large += oversized
            tried = _try_each(scorer, chosen, waiting, iteration, explained_pct)
            best = max(tried, key=_gain, default=None)
            if best is None or _gain(best) < threshold:
                rows += tried
                break
            rows += [row._replace(entered=row is best) for row in tried]
            chosen = (*chosen, best.term)
            explained_pct = best.explained_pct
            waiting.remove(best.term)

    table = pd.DataFrame(rows)
    findings = _untried_terms(one_level, too_large, table)
    if family == "gaussian":
        findings += _chance_entries(table, len(data))
    if not any(map(has_year, chosen)):
        chosen = (*chosen, YEAR)
        detail = "The term for year did not reach the threshold, and was added at the end."
        mend = "The records show little change between years; read the index with its errors."
        findings.append(_warning("year-added-last", detail, mend))
    return StepwiseSelection(chosen, table, findings)


class _Scorer:
    """Scores any set of terms on one part's records."""

    def __init__(self, data: pd.DataFrame, family: str, recipe: Recipe) -> None:
        self._data = data
        self._family = family
        self._recipe = recipe
        if family in ("tweedie", "negative-binomial"):  # deviances compare at one shape only
            year_alone = fit_part("catch", family, (YEAR,), data, recipe).model
            assert year_alone is not None
            self._recipe = replace(recipe, power=year_alone.power, theta=year_alone.theta)
        self._prepared: Terms = ()

    def prepare(self, terms: Sequence[str]) -> None:
        """Build one model matrix for all of these terms that are not smooths, unless it is there.

        Call this before `score`, with every term that may be scored.
        """
        wanted = tuple(term for term in terms if not is_smooth(term))
        if self._prepared and set(wanted) <= set(self._prepared):
            return
        self._prepared = wanted
        data = self._data
        response = data[RESPONSE].to_numpy(dtype=float)
        offset = np.zeros(len(data))
        power = theta = None
        if has_offset(self._family):
            offset = np.log(data[EFFORT].to_numpy(float))
            power = self._recipe.power
            theta = self._recipe.theta
        options = FitOptions(self._family, "REML", power, theta, sp=None, max_iterations=1)
        family = options.make_family()
        self._submodels = Submodels(join_terms(wanted), data, response, offset, family)

        self._null_deviance, _ = self._submodels.deviance(())
        self._total_deviance = self._null_deviance
        is_zero = (data[CATCH] == 0).to_numpy()
        if self._family == "gamma" and is_zero.any():
            # A zero has no gamma deviance; in the total it counts as its Pearson residual, 1.
            rate = response / np.exp(offset)
            ratio = rate[~is_zero] / rate.mean()
            self._total_deviance = 2 * np.sum(ratio - 1 - np.log(ratio)) + is_zero.sum()

    def score(self, terms: Terms) -> tuple[float, float]:
        """Give the percent of the deviance explained, NaN if the fit fails, and the parameters."""
        parameters: float
        if any(map(is_smooth, terms)):
            try:
                model = fit_model(self._family, terms, self._data, self._recipe)
            except gam.TooFewValuesError:
                return np.nan, np.nan
            # Separation leaves coefficients without an estimate, but the deviance is still right.
            deviance = model.deviance if model.converged or model.separated else np.nan
            parameters = model.edf
        else:
            deviance, parameters = self._submodels.deviance(terms)
        if not self._total_deviance > 0:
            return 0.0, parameters
        return 100 * (self._null_deviance - deviance) / self._total_deviance, parameters


def _try_each(
    scorer: _Scorer, chosen: Terms, waiting: list[str], iteration: int, explained_pct: float
) -> list[_SelectionRow]:
    """Score each waiting term beside the chosen ones, which explain `explained_pct`."""
    scorer.prepare([*chosen, *waiting])
    rows = []
    for term in waiting:
        if is_interaction(term) and any(main in waiting for main in variables_of(term)):
            continue  # an interaction waits for its main effects
        with_term_pct, parameters = scorer.score((*chosen, term))
        gain_pct = with_term_pct - explained_pct
        rows.append(_SelectionRow(iteration, term, with_term_pct, gain_pct, parameters, False))
    return rows


def _gain(row: _SelectionRow) -> float:
    """Give a term's gain, with one that could not be fitted below any threshold."""
    return float(np.nan_to_num(row.gain_pct, nan=-1))


def _new_interactions(
    chosen: Terms, waiting: list[str], data: pd.DataFrame
) -> tuple[list[str], list[str]]:
    """Pair the main effects that are in, other than year.

    Returns:
        The pairs that are not yet candidates: those small enough to try, and those too large.
    """
    known = {frozenset(variables_of(term)) for term in (*chosen, *waiting)}
    mains = [term for term in chosen if len(variables_of(term)) == 1 and not has_year(term)]
    fitting = []
    oversized = []
    for first, second in itertools.combinations(mains, 2):
        if frozenset((first, second)) in known:
            continue
        coefficients = _coefficients(first, data) * _coefficients(second, data)
        if coefficients <= _MOST_INTERACTION_COEFFICIENTS:
            fitting.append(f"{first}:{second}")
        else:
            oversized.append(f"{first}:{second}")
    return fitting, oversized


def _coefficients(term: str, data: pd.DataFrame) -> int:
    factors = factors_of(term, data)
    if not factors:
        return _POLYNOMIAL_COEFFICIENTS
    return len(Columns(data).distinct(factors).rows) - 1


def _warning(code: str, detail: str, mend: str) -> Finding:
    """Warn about the choice of terms, which bears on every year."""
    return Finding(code, "warn", detail, mend=mend, name=_CHECK_NAME)


def _untried_terms(
    one_level: list[str], too_large: list[str], table: pd.DataFrame
) -> list[Finding]:
    """Report the terms that had no fair trial."""
    findings = []
    for term in one_level:
        finding = check(
            "term-has-one-level",
            is_lone_factor(term),
            f"{term} has one level and was not tried.",
            mend="Write the term without that factor.",
            name=_CHECK_NAME,
        )
        findings.append(finding)
    for term in dict.fromkeys(too_large):
        detail = f"{term} has too many coefficients and was not tried."
        findings.append(_warning("interaction-too-large", detail, "To try it, list it by name."))
    for term in table.loc[table["explained_pct"].isna(), "term"].unique():
        detail = f"{term} could not be fitted in some iteration."
        findings.append(_warning("candidate-not-fitted", detail, "Simplify it, or leave it out."))
    return findings


def _chance_entries(table: pd.DataFrame, records: int) -> list[Finding]:
    """Warn of terms that entered but fail an F test.

    The threshold takes no account of a term's size, so noise with many levels can pass it.
    """
    entered = table[table["entered"]]
    added_df = entered["parameters"].diff()
    residual_df = records - entered["parameters"]
    f_ratio = (entered["gain_pct"] / added_df) / ((100 - entered["explained_pct"]) / residual_df)
    may_be_noise = fdtrc(added_df, residual_df, f_ratio) > _CHANCE_P_VALUE
    findings = []
    for term in entered.loc[may_be_noise, "term"]:
        detail = f"{term} entered, but gains no more than so many coefficients may by chance."
        mend = "Take it out of the candidates, or raise the threshold."
        findings.append(_warning("entered-by-chance", detail, mend))
    return findings
