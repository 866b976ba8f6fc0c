"""The regressions behind an index: one for the catch, and in a delta model one for presence."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from catchgrid import gam
from catchgrid.analyses.cpue.model import terms as tm
from catchgrid.analyses.cpue.model.terms import YEAR, Terms
from catchgrid.analyses.shared.columns import CATCH, EFFORT
from catchgrid.gam.formula.columns import Columns
from catchgrid_etl.arrays import Array
from catchgrid_etl.errors import InputError

RESPONSE = ".response"
# The gamma score is linear in the catch, so this share of the mean rate stands in for a zero
# without moving the quasi-likelihood estimate.
_ALMOST_ZERO = 1e-10
_SMOOTHING_ROUNDS = 3


@dataclass(frozen=True)
class Recipe:
    """What to fit. `zero_catch` replaces zeros; `added_rate` is the c of log(CPUE + c)."""

    family: str
    terms: Terms
    presence_terms: Terms = ()
    zero_catch: float | None = None
    added_rate: float = 0.0
    power: float | None = None
    theta: float | None = None

    @property
    def is_delta(self) -> bool:
        return self.family.startswith("delta-")

    @property
    def catch_family(self) -> str:
        return self.family.removeprefix("delta-").replace("lognormal", "gaussian")

    @property
    def drops_zeros(self) -> bool:
        kept = self.zero_catch is not None or self.added_rate > 0
        return self.is_delta or (self.family == "lognormal" and not kept)


@dataclass(frozen=True)
class Limit:
    """Levels of a term whose maximum-likelihood effect is infinite: `eta` is ±inf."""

    term: str
    levels: pd.MultiIndex
    eta: float
    records: int


@dataclass(frozen=True)
class Part:
    """A fitted regression. `model` is None when every record sits at a limit."""

    name: str
    family: str
    terms: Terms
    data: pd.DataFrame
    model: gam.Model | None
    limits: tuple[Limit, ...] = ()
    notes: tuple[str, ...] = ()
    fell_back: bool = False

    @property
    def converged(self) -> bool:
        return self.model is None or (self.model.converged and not self.collapsed)

    @property
    def collapsed(self) -> bool:
        """Whether zeros have pulled a gamma fit so low that their stand-in is what holds it."""
        if self.model is None or self.family != "gamma":
            return False
        zero = self.data[CATCH] == 0
        return bool((self.data[RESPONSE] > 1e-3 * self.model.fitted)[zero].any())

    def limit_at(self, new: pd.DataFrame) -> Array:
        """±inf for rows of a level that was set aside, NaN for the rest.

        Only terms that `new` has every column of are looked at.
        """
        eta = np.full(len(new), np.nan)
        for limit in reversed(self.limits):
            if set(tm.columns_of(limit.term)) <= set(new.columns):
                keys = tm.levels(tm.factors_of(limit.term, new), new)
                eta[keys.isin(limit.levels)] = limit.eta
        return eta


@dataclass(frozen=True)
class Fit:
    recipe: Recipe
    records: pd.DataFrame
    catch: Part
    presence: Part | None

    @property
    def parts(self) -> list[Part]:
        return [part for part in (self.catch, self.presence) if part]


def fit(records: pd.DataFrame, recipe: Recipe) -> Fit:
    """Fit a recipe to records that have year, catch, effort and the terms' columns."""
    if not (records[CATCH] > 0).any():
        raise InputError("no selected record has any catch of the species; check species")
    catch = fit_part(
        "catch", recipe.catch_family, recipe.terms, catch_data(records, recipe), recipe
    )
    presence = _fit_presence(records, recipe) if recipe.is_delta else None
    return Fit(recipe, records, catch, presence)


def catch_data(records: pd.DataFrame, recipe: Recipe) -> pd.DataFrame:
    data = records[records[CATCH] > 0] if recipe.drops_zeros else records
    catch, effort = data[CATCH], data[EFFORT]
    if recipe.zero_catch is not None:
        catch = catch.where(catch > 0, recipe.zero_catch)
    if recipe.catch_family == "gaussian":
        return data.assign(**{RESPONSE: np.log(catch / effort + recipe.added_rate)})
    if recipe.catch_family == "gamma":
        catch = catch.where(catch > 0, effort * _ALMOST_ZERO * (catch / effort).mean())
    return data.assign(**{RESPONSE: catch})


def presence_data(records: pd.DataFrame) -> pd.DataFrame:
    return records.assign(**{RESPONSE: (records[CATCH] > 0).astype(float)})


def has_offset(family: str) -> bool:
    return family not in ("gaussian", "binomial")


def _fit_presence(records: pd.DataFrame, recipe: Recipe) -> Part:
    data = presence_data(records)
    try:
        part = fit_part("presence", "binomial", recipe.presence_terms, data, recipe)
        if part.converged:
            return part
        reason = "separated" if part.model and part.model.separated else "did not converge"
    except gam.TooFewValuesError:
        reason = "has too few records"
    part = fit_part("presence", "binomial", (YEAR,), data, recipe)
    note = f"the full model {reason}, so year alone was fitted; give a simpler presence_formula"
    return replace(part, notes=(note, *part.notes), fell_back=True)


def fit_part(name: str, family: str, terms: Terms, data: pd.DataFrame, recipe: Recipe) -> Part:
    data, limits = set_aside(data, terms, family)
    if data.empty:
        return Part(name, family, terms, data, None, limits)
    constant = [term for term in terms if is_constant(term, data)]
    terms = tuple(term for term in terms if term not in constant)
    model = fit_model(family, terms, data, recipe)
    notes = [f"{term} has one level and was left out" for term in constant]
    notes += [_without_levels(warning) for warning in model.warnings]
    return Part(name, family, terms, data, model, limits, tuple(notes))


def fit_model(family: str, terms: Terms, data: pd.DataFrame, recipe: Recipe) -> gam.Model:
    offset = f" + offset(log({EFFORT}))" if has_offset(family) else ""
    formula = f"{RESPONSE} ~ {tm.join(terms)}{offset}"
    power, theta = (recipe.power, recipe.theta) if offset else (None, None)
    # Without this a cyclic smooth would join December to January at the same point.
    knots = {"month": (0.5, 12.5)} if any(tm.is_cyclic_in("month", t) for t in terms) else None
    model = gam.fit(formula, data, family, power=power, theta=theta, knots=knots)
    if family == "gamma" and model.sp and (data[CATCH] == 0).any():
        # Zeros have no gamma deviance for REML to use, so smooth the working response instead.
        for _ in range(_SMOOTHING_ROUNDS):
            working = np.log(model.fitted / data[EFFORT]) + data[RESPONSE] / model.fitted - 1
            linear = data.assign(**{RESPONSE: working})
            sp = gam.fit(f"{RESPONSE} ~ {tm.join(terms)}", linear, knots=knots).sp
            model = gam.fit(formula, data, family, sp=sp, knots=knots)
    return model


def set_aside(
    data: pd.DataFrame, terms: Terms, family: str
) -> tuple[pd.DataFrame, tuple[Limit, ...]]:
    """Take out the levels that never catch (or, for presence, always do).

    Their effect is infinite and their records then say nothing of any other coefficient, so
    the fit without them is the maximum-likelihood fit with them.
    """
    if family == "gaussian":
        return data, ()
    factors = sorted((t for t in terms if tm.is_all_factors(t, data)), key=lambda t: t != YEAR)
    limits: list[Limit] = []
    before = len(data) + 1
    while 0 < len(data) < before:
        before = len(data)
        for term in factors:
            nodes = tm.factors_of(term, data)
            level = Columns(data).distinct(nodes)
            share = np.bincount(level.index, data[CATCH] > 0, len(level.rows)) / level.counts
            out = np.zeros(len(data), dtype=bool)
            for end, eta in [(0, -np.inf), (1, np.inf)][: 2 if family == "binomial" else 1]:
                at_end = (share == end)[level.index]
                if at_end.any():
                    found = tm.levels(nodes, data.iloc[level.rows[share == end]])
                    limits.append(Limit(term, found, eta, int(at_end.sum())))
                    out |= at_end
            data = data[~out] if out.any() else data
    return data, tuple(limits)


def is_constant(term: str, data: pd.DataFrame) -> bool:
    columns = Columns(data)
    return any(len(columns.distinct([node]).rows) < 2 for node in tm.factors_of(term, data))


def _without_levels(warning: str) -> str:
    """A rank warning lists coefficients, whose names may hold a vessel's identity."""
    if re.match("rank deficiency", warning):
        return "some coefficients repeat others and were held at 0"
    return warning
