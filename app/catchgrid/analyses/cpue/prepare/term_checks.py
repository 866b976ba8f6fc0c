"""Check the terms against the records, before any time is spent on fitting them."""

import math

import pandas as pd

from catchgrid.analyses.cpue.model.terms import (
    GivenKnots,
    Terms,
    factors_of,
    knots_for,
    smoothed_variables,
)
from catchgrid.gam.formula.columns import Columns
from catchgrid.gam.formula.terms import parse
from catchgrid_etl.errors import InputError, did_you_mean
from catchgrid_etl.findings import Finding

# The fitter's limit for one smooth. Time grows as the cube of this, and memory as the square.
_MOST_LEVELS = 2000


def refuse_too_many_levels(terms: Terms, frame: pd.DataFrame) -> None:
    """Refuse a term with a coefficient for each of thousands of levels, such as factor(date)."""
    columns = Columns(frame)
    for term in terms:
        factors = factors_of(term, frame)
        levels = math.prod(len(columns.distinct([factor]).rows) for factor in factors)
        if levels > _MOST_LEVELS:
            raise InputError(
                f"{term} has {levels:,} levels, and a term may have {_MOST_LEVELS:,}. Group them "
                "more coarsely, use a smooth for a number or date, or select fewer records, as "
                "[core_vessels] does."
            )


def refuse_year_as_multiplier(terms: Terms) -> None:
    """Refuse by=year, id=1, which in R's survey models is a smooth for each year.

    Here year is a number, so that would be one smooth with a straight trend.
    """
    for term in terms:
        for smooth in parse(term).smooths:
            if str(smooth.by) == "year" and smooth.shared_id:
                raise InputError(
                    f"{term}: year is a number here; for a smooth in each year, write "
                    "by=factor(year)."
                )


def refuse_idle_knots(terms: Terms, knots: GivenKnots) -> None:
    """Refuse knots for a column that no term smooths, so that nobody believes they were used."""
    smoothed = smoothed_variables(terms)
    idle = [name for name in knots if name not in smoothed]
    if idle:
        hint = did_you_mean(idle[0], smoothed, "")
        raise InputError(f'knots has "{idle[0]}", which no smooth of the model uses.{hint}')


def open_cycles(terms: Terms, frame: pd.DataFrame, given: GivenKnots) -> list[Finding]:
    """Warn of each cyclic smooth whose cycle is not known."""
    knots = knots_for(terms, frame, given)
    variables = [node for term in terms for one in parse(term).smooths for node in one.variables]
    factors = {str(node) for node in variables if Columns(frame).is_factor(node)}  # of bs='fs'
    return [
        Finding(
            "cycle-unknown",
            "warn",
            f"The cyclic smooth of {name} joins its lowest value in the records to its highest, "
            "which is wrong unless they span the whole cycle.",
            name,
            f'Give the ends of the cycle, as in knots = {{ "{name}" = [0, 360] }}.',
            name="cycles close at their ends",
        )
        for name in smoothed_variables(terms, "cc")
        if name not in knots and name not in factors
    ]
