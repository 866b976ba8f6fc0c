"""Forward selection of terms by the share of deviance that each adds (Vignaux 1994)."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import fdtrc

from catchgrid import gam
from catchgrid.analyses.cpue.model import regressions as parts
from catchgrid.analyses.cpue.model import terms as tm
from catchgrid.analyses.cpue.model.regressions import RESPONSE, Recipe
from catchgrid.analyses.cpue.model.terms import YEAR, Terms
from catchgrid.analyses.shared.columns import CATCH, EFFORT
from catchgrid.gam.fitting.settings import FitOptions
from catchgrid.gam.formula.columns import Columns
from catchgrid.gam.formula.terms import parse
from catchgrid.gam.refits import Submodels
from catchgrid.parallel import one_blas_thread

CATEGORICAL = ("year", "month", "quarter", "vessel", "zone", "area", "lat5", "lon5")
_MAX_INTERACTION_COLUMNS = 300


@dataclass(frozen=True)
class Selection:
    """`table` has a row for every candidate tried in every iteration; 0 is the starting model."""

    terms: Terms
    table: pd.DataFrame
    notes: tuple[str, ...]


def as_term(candidate: str, records: pd.DataFrame, degree: int) -> str:
    """A bare column becomes a factor or a polynomial; any other term stands as written."""
    parsed = parse(candidate)
    if parsed.smooths or len(parsed.parametric[0]) > 1 or parsed.parametric[0][0].kind != "name":
        return candidate
    node = parsed.parametric[0][0]
    if node.value.lower() in CATEGORICAL or Columns(records).is_factor(node):
        return f"factor({node})"
    degree = min(degree, records[node.value].nunique() - 1)
    return f"poly({node},{degree})" if degree > 1 else candidate


class _Scorer:
    """Percent of the null deviance explained, and parameters used, by any set of terms."""

    def __init__(self, data: pd.DataFrame, family: str, recipe: Recipe) -> None:
        self.data, self.family, self.recipe = data, family, recipe
        if family in ("tweedie", "negative-binomial"):  # deviances compare at one shape only
            start = parts.fit_part("catch", family, (YEAR,), data, recipe).model
            assert start is not None
            self.recipe = replace(recipe, power=start.power, theta=start.theta)
        self.pool: Terms = ()

    def prepare(self, terms: Sequence[str]) -> None:
        wanted = tuple(term for term in terms if not tm.is_smooth(term))
        if self.pool and set(wanted) <= set(self.pool):
            return
        data, offset = self.data, parts.has_offset(self.family)
        shape = (self.recipe.power, self.recipe.theta) if offset else (None, None)
        family = FitOptions(self.family, "REML", *shape, None, 1).make_family()
        y, log_effort = data[RESPONSE].to_numpy(dtype=float), np.log(data[EFFORT].to_numpy(float))
        self.pool = wanted
        self.submodels = Submodels(tm.join(wanted), data, y, log_effort * offset, family)
        self.null = self.total = self.submodels.deviance(())[0]
        if self.family == "gamma" and (zero := (data[CATCH] == 0).to_numpy()).any():
            # A zero has no gamma deviance; in the total it counts as its Pearson residual, 1.
            rate = y / np.exp(log_effort)
            ratio = rate[~zero] / rate.mean()
            self.total = 2 * np.sum(ratio - 1 - np.log(ratio)) + zero.sum()

    def __call__(self, terms: Terms) -> tuple[float, float]:
        size: float
        if any(map(tm.is_smooth, terms)):
            try:
                model = parts.fit_model(self.family, terms, self.data, self.recipe)
            except gam.TooFewValuesError:
                return np.nan, np.nan
            deviance, size = (
                model.deviance if model.converged or model.separated else np.nan,
                model.edf,
            )
        else:
            deviance, size = self.submodels.deviance(terms)
        return 100 * (self.null - deviance) / self.total if self.total > 0 else 0.0, size


def select(
    data: pd.DataFrame,
    family: str,
    recipe: Recipe,
    forced: Terms,
    candidates: Terms,
    threshold: float = 0.5,
    interactions: bool = False,
) -> Selection:
    """Add the best candidate until it gains under `threshold` points. Year always ends up in."""
    notes = []
    if family == "gamma":  # a level that never catches would gain without bound
        data = parts.set_aside(data, (*forced, *candidates), family)[0]
    flat = [term for term in (*forced, *candidates) if parts.is_constant(term, data)]
    notes += [f"{term} has one level and was not tried" for term in flat]
    chosen = tuple(term for term in forced if term not in flat)
    waiting = [term for term in dict.fromkeys(candidates) if term not in (*flat, *forced)]
    with one_blas_thread():
        score = _Scorer(data, family, recipe)
        score.prepare([*chosen, *waiting])
        explained, size = score(chosen)
        rows = [(0, tm.join(chosen), explained, explained, size, True)]
        for iteration in itertools.count(1):
            if interactions:
                waiting += _new_interactions(chosen, waiting, data, notes)
            score.prepare([*chosen, *waiting])
            tried = {t: score((*chosen, t)) for t in waiting if not _lacks_margin(t, waiting)}
            gains = {term: np.nan_to_num(s[0] - explained, nan=-1) for term, s in tried.items()}
            best = max(gains, key=gains.__getitem__, default="")
            enters = bool(best) and gains[best] >= threshold
            rows += [
                (iteration, term, share, share - explained, size, enters and term == best)
                for term, (share, size) in tried.items()
            ]
            if not enters:
                break
            chosen, explained = (*chosen, best), tried[best][0]
            waiting.remove(best)
    columns = ["iteration", "term", "explained_pct", "gain_pct", "parameters", "entered"]
    table = pd.DataFrame(rows, columns=columns)
    failed = table.loc[table["explained_pct"].isna(), "term"].unique()
    notes += [f"{term} could not be fitted in some iteration" for term in failed]
    if family == "gaussian":
        notes += _chance_entries(table, len(data))
    if not any(map(tm.has_year, chosen)):
        notes.append("year did not reach the threshold and was added at the end")
        chosen = (*chosen, YEAR)
    return Selection(chosen, table, tuple(dict.fromkeys(notes)))


def _chance_entries(table: pd.DataFrame, records: int) -> list[str]:
    """The threshold takes no account of a term's size, so noise with many levels can pass it."""
    entered = table[table["entered"]]
    added, left = entered["parameters"].diff(), records - entered["parameters"]
    ratio = (entered["gain_pct"] / added) / ((100 - entered["explained_pct"]) / left)
    return [
        f"{term} entered, but gains no more than so many coefficients may by chance"
        for term in entered.loc[fdtrc(added, left, ratio) > 0.05, "term"]
    ]


def _margins(term: str) -> list[str]:
    return [str(node) for nodes in parse(term).parametric for node in nodes]


def _lacks_margin(term: str, waiting: list[str]) -> bool:
    """An interaction waits for its main effects."""
    return len(_margins(term)) > 1 and any(margin in waiting for margin in _margins(term))


def _new_interactions(
    chosen: Terms, waiting: list[str], data: pd.DataFrame, notes: list[str]
) -> list[str]:
    """Pairs of the main effects already in, other than year."""
    known = {frozenset(_margins(term)) for term in (*chosen, *waiting)}
    mains = [term for term in chosen if len(_margins(term)) == 1 and not tm.has_year(term)]
    found = []
    for pair in itertools.combinations(mains, 2):
        if frozenset(pair) not in known:
            if _width(pair[0], data) * _width(pair[1], data) <= _MAX_INTERACTION_COLUMNS:
                found.append(":".join(pair))
            else:
                notes.append(f"{':'.join(pair)} has too many coefficients and was not tried")
    return found


def _width(term: str, data: pd.DataFrame) -> int:
    factors = tm.factors_of(term, data)
    return len(Columns(data).distinct(factors).rows) - 1 if factors else 3
