"""Fit the regressions behind an index: one for the catch, and in a delta model one for presence.

With η the sum of the terms, each part is one of:

    lognormal                                   log(catch / effort + c) = η + error
    gamma, tweedie, poisson, negative-binomial  log E(catch) = η + log(effort)
    presence                                    logit P(catch > 0) = η

The lognormal, gamma and delta models follow Vignaux (1994).
"""

from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import pandas as pd

from catchgrid import gam
from catchgrid.analyses.cpue.model.field_plan import FieldPlan
from catchgrid.analyses.cpue.model.limits import LevelsAtLimit, set_aside
from catchgrid.analyses.cpue.model.roles import luck_terms
from catchgrid.analyses.cpue.model.terms import (
    YEAR,
    GivenKnots,
    Terms,
    columns_in,
    has_one_level,
    join_terms,
    knots_for,
)
from catchgrid.analyses.shared.columns import CATCH, EFFORT, is_caught
from catchgrid.analyses.shared.index_series import year_span
from catchgrid.fields import FieldFit
from catchgrid.fields import fit as fit_fields
from catchgrid_etl.arrays import Array
from catchgrid_etl.errors import InputError

# The column that a part is fitted to.
RESPONSE = ".response"
# The gamma score is linear in the catch, so this share of the mean rate stands in for a zero
# without moving the quasi-likelihood estimate.
_ALMOST_ZERO = 1e-10
# The stand-in is no longer as good as zero once it is this share of its own fitted value.
_COLLAPSED_SHARE = 1e-3
# How often gamma with zeros chooses its smoothing again. A judgement.
_SMOOTHING_ROUNDS = 3


@dataclass(frozen=True)
class Recipe:
    """What to fit.

    Attributes:
        family: As in the analysis file, such as "delta-lognormal".
        terms: The terms of the catch part.
        presence_terms: Those of a delta model's presence part.
        zero_catch: A catch to put in place of each zero, for the lognormal.
        added_rate: The c of log(catch / effort + c), for the lognormal.
        power: The Tweedie power; None to estimate it.
        theta: The negative binomial's shape; None to estimate it.
        habitat: Columns that belong to a place, beyond those that `roles` knows by name.
        knots: The knots of smooths, by column, as in the analysis file.
        fields: The random fields that each part has beside its terms, if any.
        method: How smoothing parameters are chosen, as `gam.fit` names it.
        gamma: Above 1 it makes them smoother, as in `gam.fit`.
    """

    family: str
    terms: Terms
    presence_terms: Terms = ()
    zero_catch: float | None = None
    added_rate: float = 0.0
    power: float | None = None
    theta: float | None = None
    habitat: tuple[str, ...] = ()
    knots: GivenKnots = field(default_factory=dict)
    fields: FieldPlan | None = None
    method: str = "REML"
    gamma: float = 1.0

    @property
    def is_delta(self) -> bool:
        return self.family.startswith("delta-")

    @property
    def catch_family(self) -> str:
        """The family of the catch part, as `catchgrid.gam` names it."""
        return self.family.removeprefix("delta-").replace("lognormal", "gaussian")

    @property
    def drops_zeros(self) -> bool:
        """Whether the catch part is fitted only to records with catch."""
        makes_zeros_positive = self.zero_catch is not None or self.added_rate > 0
        return self.is_delta or (self.family == "lognormal" and not makes_zeros_positive)

    @property
    def columns(self) -> list[str]:
        """The columns that the terms of either part read."""
        return columns_in((*self.terms, *self.presence_terms))


@dataclass(frozen=True)
class Part:
    """A fitted regression.

    Attributes:
        name: "catch" or "presence".
        family: As `catchgrid.gam` names it.
        terms: The terms that were fitted.
        data: The records that were fitted, with `RESPONSE`.
        model: The fit; None if every record was set aside.
        limits: The levels that were set aside.
        one_level_terms: The terms that were left out, since a factor of theirs has one level.
        fallback_reason: If year alone was fitted, what went wrong with the full model, in words.
        luck: The random effects among `terms` that an index leaves out of its mean.
        fields: Its random fields, if any. They are in `model.fitted`, but not in its predictions.
        spatial_effects: With fields, the spatial one at each record of `data`.
        yearly_effects: Likewise the yearly one.
    """

    name: str
    family: str
    terms: Terms
    data: pd.DataFrame
    model: gam.Model | None
    limits: tuple[LevelsAtLimit, ...] = ()
    one_level_terms: Terms = ()
    fallback_reason: str | None = None
    luck: Terms = ()
    fields: FieldFit | None = None
    spatial_effects: Array | None = None
    yearly_effects: Array | None = None

    @property
    def steady_terms(self) -> Terms:
        """The terms that an index predicts from: all but those of luck."""
        return tuple(term for term in self.terms if term not in self.luck)

    @property
    def converged(self) -> bool:
        return self.model is None or (self.model.converged and not self.collapsed)

    @property
    def collapsed(self) -> bool:
        """Whether zeros have pulled a gamma fit so low that their stand-in is what holds it."""
        if self.model is None or self.family != "gamma":
            return False
        stand_in_matters = self.data[RESPONSE] > _COLLAPSED_SHARE * self.model.fitted
        return bool(stand_in_matters[self.data[CATCH] == 0].any())

    @property
    def fell_back(self) -> bool:
        return self.fallback_reason is not None

    @property
    def is_quasi(self) -> bool:
        """Whether it is gamma with zeros, which has a mean and a variance but no distribution."""
        return self.family == "gamma" and bool((self.data[CATCH] == 0).any())


@dataclass(frozen=True)
class CpueFit:
    """A recipe, all the records that it was given, and its fitted parts."""

    recipe: Recipe
    records: pd.DataFrame
    catch: Part
    presence: Part | None

    @property
    def parts(self) -> list[Part]:
        return [part for part in (self.catch, self.presence) if part]

    @property
    def steady_terms(self) -> Terms:
        """The terms of either part that an index predicts from, or that set levels aside."""
        terms = [term for part in self.parts for term in part.steady_terms]
        terms += [limit.term for part in self.parts for limit in part.limits]
        return tuple(dict.fromkeys(terms))

    @property
    def ignores_zeros(self) -> bool:
        """Whether the records without catch are in neither part."""
        return self.recipe.drops_zeros and self.presence is None


def fit_recipe(records: pd.DataFrame, recipe: Recipe) -> CpueFit:
    """Fit a recipe to records that have `year`, `CATCH`, `EFFORT` and the terms' columns."""
    if not (records[CATCH] > 0).any():
        raise InputError("no selected record has any catch of the species; check species")
    data = catch_data(records, recipe)
    catch = fit_part("catch", recipe.catch_family, recipe.terms, data, recipe)
    presence = _fit_presence(records, recipe) if recipe.is_delta else None
    if recipe.fields:
        choice = recipe.fields.choice(records)
        catch = _with_fields(catch, recipe.fields, records, choice)
        presence = presence and _with_fields(presence, recipe.fields, records, choice)
    return CpueFit(recipe, records, catch, presence)


def _with_fields(part: Part, plan: FieldPlan, records: pd.DataFrame, choice: Array | None) -> Part:
    if part.model is None:
        return part
    years = year_span(records)
    points = plan.locate(part.data)
    steps = part.data["year"].to_numpy(int) - years[0]
    fields = fit_fields(
        part.model, part.data, points, steps, len(years), plan.spatial, plan.spatiotemporal, choice
    )
    return replace(
        part,
        model=fields.model,
        fields=fields,
        spatial_effects=fields.spatial(points),
        yearly_effects=fields.yearly(points)[steps, np.arange(len(steps))],
    )


def catch_data(records: pd.DataFrame, recipe: Recipe) -> pd.DataFrame:
    """Choose the records of the catch part, and give them its `RESPONSE`."""
    data = records[records[CATCH] > 0] if recipe.drops_zeros else records
    catch = data[CATCH]
    effort = data[EFFORT]
    if recipe.zero_catch is not None:
        catch = catch.where(catch > 0, recipe.zero_catch)
    if recipe.catch_family == "gaussian":
        return data.assign(**{RESPONSE: np.log(catch / effort + recipe.added_rate)})
    if recipe.catch_family == "gamma":
        catch = catch.where(catch > 0, effort * _ALMOST_ZERO * (catch / effort).mean())
    return data.assign(**{RESPONSE: catch})


def presence_data(records: pd.DataFrame) -> pd.DataFrame:
    """Give the records the presence part's `RESPONSE`: 1 with catch, 0 without."""
    return records.assign(**{RESPONSE: is_caught(records[CATCH]).astype(float)})


def has_offset(family: str) -> bool:
    """Say whether a family is fitted to the catch itself, with log effort as an offset."""
    return family not in ("gaussian", "binomial")


def _fit_presence(records: pd.DataFrame, recipe: Recipe) -> Part:
    """Fit presence, on year alone if the full model cannot be fitted."""
    data = presence_data(records)
    try:
        part = fit_part("presence", "binomial", recipe.presence_terms, data, recipe)
    except gam.TooFewValuesError:
        reason = "has too few records"
    else:
        if part.converged:
            return part
        reason = "separated" if part.model and part.model.separated else "did not converge"
    year_alone = fit_part("presence", "binomial", (YEAR,), data, recipe)
    return replace(year_alone, fallback_reason=reason)


def fit_part(name: str, family: str, terms: Terms, data: pd.DataFrame, recipe: Recipe) -> Part:
    """Fit one part, without the levels and terms that cannot be estimated.

    The first four arguments are as in `Part`. Of `recipe`, only the choices of the fitter
    are used.
    """
    data, limits = set_aside(data, terms, family)
    if data.empty:
        return Part(name, family, terms, data, None, limits)
    one_level_terms = tuple(term for term in terms if has_one_level(term, data))
    terms = tuple(term for term in terms if term not in one_level_terms)
    model = fit_model(family, terms, data, recipe)
    luck = luck_terms(terms, data, recipe.habitat)
    return Part(name, family, terms, data, model, limits, one_level_terms, luck=luck)


def fit_model(family: str, terms: Terms, data: pd.DataFrame, recipe: Recipe) -> gam.Model:
    """Fit `RESPONSE` on the terms, to the data just as it is given."""
    without_offset = f"{RESPONSE} ~ {join_terms(terms)}"
    knots = knots_for(terms, data, recipe.knots)
    fit = partial(gam.fit, knots=knots, method=recipe.method, gamma=recipe.gamma)
    if not has_offset(family):
        return fit(without_offset, data, family)

    formula = f"{without_offset} + offset(log({EFFORT}))"
    model = fit(formula, data, family, power=recipe.power, theta=recipe.theta)
    if family == "gamma" and model.sp and (data[CATCH] == 0).any():
        # Zeros have no gamma deviance for REML to use, so smooth the working response instead.
        for _ in range(_SMOOTHING_ROUNDS):
            working = np.log(model.fitted / data[EFFORT]) + data[RESPONSE] / model.fitted - 1
            linear = fit(without_offset, data.assign(**{RESPONSE: working}))
            model = fit(formula, data, family, sp=linear.sp)
    return model
