"""A model as a tuple of terms, each the text that `catchgrid.gam` would print for it.

Terms are kept as text, such as "factor(year)" or "s(depth_m,k=5)", so that they can be added,
removed, compared and published. The functions here parse a term to answer a question about it.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np
import pandas as pd

from catchgrid.gam.formula.columns import Columns
from catchgrid.gam.formula.terms import parse
from catchgrid.gam.refits import written_terms
from catchgrid_etl.arrays import Mask
from catchgrid_etl.errors import InputError
from catchgrid_etl.formula.syntax import Node

Terms = tuple[str, ...]
# For a column, the two ends of its smooths or all of their knots.
GivenKnots = Mapping[str, Sequence[float]]

YEAR = "factor(year)"
# Followed by a species' code in capitals, the column of its catch. The leading dot keeps it
# apart from any column of a user's file.
OTHER_CATCH = ".catch_"
# Where each known cycle closes. At 1 and 12, January and December would be one point.
CYCLE_ENDS = {
    "quarter": (0.5, 4.5),
    "month": (0.5, 12.5),
    "day_of_year": (0.5, 366.5),
    "hour": (0.0, 24.0),
    "time": (0.0, 24.0),
}


def split_formula(formula: str) -> Terms:
    """Split a user's formula into terms, refusing the parts that the analysis itself supplies."""
    parsed = parse(formula)
    if parsed.response is not None:
        raise InputError(f'formula "{formula}": leave out the response; it is the catch of species')
    if parsed.offsets:
        raise InputError(
            f'formula "{formula}": leave out offset(); effort is the offset, and the key '
            "effort chooses its column"
        )
    if not parsed.intercept:
        raise InputError(f'formula "{formula}": leave out 0 or -1; the index needs the intercept')
    return tuple(":".join(map(str, variables)) for variables in written_terms(formula))


def join_terms(terms: Iterable[str]) -> str:
    """Write terms as the right-hand side of a formula."""
    return " + ".join(terms) or "1"


@lru_cache(maxsize=1024)
def columns_of(term: str) -> tuple[str, ...]:
    """Name the columns that one term reads. `pi` is a number, not a column."""
    return tuple(name for name in parse(term).columns() if name != "pi")


def columns_in(terms: Iterable[str]) -> list[str]:
    """Name the columns that some terms read, once each."""
    names = [name for term in terms for name in columns_of(term)]
    return list(dict.fromkeys(names))


def has_year(term: str) -> bool:
    """Tell whether a term reads the year."""
    return "year" in columns_of(term)


def year_partners(terms: Iterable[str]) -> list[str]:
    """Name the columns that share a term with year."""
    return [name for name in columns_in(filter(has_year, terms)) if name != "year"]


def is_smooth(term: str) -> bool:
    """Tell whether a term is a smooth or a random effect."""
    return bool(parse(term).smooths)


def is_interaction(term: str) -> bool:
    """Say whether a term is a product such as a:b. A tensor smooth does not count."""
    return any(len(variables) > 1 for variables in parse(term).parametric)


def smoothed_variables(terms: Iterable[str], basis: str | None = None) -> list[str]:
    """Name what some terms smooth over: with any basis, or with one such as "cc", the cyclic."""
    smooths = [smooth for term in terms for smooth in parse(term).smooths]
    margins = [margin for smooth in smooths for margin in smooth.margins]
    chosen = [margin for margin in margins if basis in (None, margin.basis)]
    return list(dict.fromkeys(str(variable) for margin in chosen for variable in margin.variables))


def knots_for(terms: Terms, frame: pd.DataFrame, given: GivenKnots) -> GivenKnots:
    """Choose the knots of some terms: those given, or else the ends of a known cycle.

    Without them a cyclic smooth would join the first day of a season to its last. A user's own
    column with values outside the cycle of its name is in some other unit, and is given none.
    """
    knots = {name: given[name] for name in smoothed_variables(terms) if name in given}
    for name in smoothed_variables(terms, "cc"):
        is_known_cycle = name in CYCLE_ENDS and frame[name].dtype.kind in "iuf"
        if is_known_cycle and frame[name].between(*CYCLE_ENDS[name]).all():
            knots.setdefault(name, CYCLE_ENDS[name])
    return knots


def term_label(term: str) -> str:
    """Give the name under which a fitted model lists the term."""
    smooths = parse(term).smooths
    return smooths[0].label if smooths else term


def with_option(term: str, name: str, value: Node | None) -> str:
    """Write a smooth with another value of one of its options, or without it."""
    ((call,),) = written_terms(term)
    operands = [node for node in call.operands if (node.kind, node.value) != ("keyword", name)]
    if value:
        operands.append(Node("keyword", name, (value,)))
    return str(replace(call, operands=tuple(operands)))


def without_idle_by(term: str, frame: pd.DataFrame) -> str:
    """Take from a smooth a `by` that is 1 in every record, as in s(vessel, bs='re', by=dum).

    In R that is a switch for leaving the term out of predictions. Here a term's columns decide
    its part in the index, and the switch must not count as one of them.
    """
    by = next((smooth.by for smooth in parse(term).smooths), None)
    columns = Columns(frame)
    if by is None or columns.is_factor(by) or (columns.numbers(by) != 1).any():
        return term
    return with_option(term, "by", None)


def variables_of(term: str) -> list[str]:
    """List what a term multiplies: a and b for a:b, itself for a main effect, none for a smooth."""
    return [str(variable) for variables in parse(term).parametric for variable in variables]


def main_effects(terms: Terms) -> Terms:
    """Break each interaction into its variables, and keep the other terms."""
    effects: list[str] = []
    for term in terms:
        effects += variables_of(term) if is_interaction(term) else [term]
    return tuple(dict.fromkeys(effects))


def factors_of(term: str, frame: pd.DataFrame) -> list[Node]:
    """List the fixed factors that a term uses, a smooth's `by` included.

    The frame is needed because a bare column is a factor if it holds text.
    """
    parsed = parse(term)
    columns = Columns(frame)
    variables = [variable for product in parsed.parametric for variable in product]
    variables += [smooth.by for smooth in parsed.smooths if smooth.by]
    return [variable for variable in variables if columns.is_factor(variable)]


def is_all_factors(term: str, frame: pd.DataFrame) -> bool:
    """Say whether a term is a factor, or an interaction of nothing but factors."""
    return not is_smooth(term) and len(factors_of(term, frame)) == len(variables_of(term))


def has_one_level(term: str, frame: pd.DataFrame) -> bool:
    """Say whether a factor of the term has a single level, so that it cannot be fitted."""
    columns = Columns(frame)
    return any(len(columns.distinct([factor]).rows) < 2 for factor in factors_of(term, frame))


def is_lone_factor(term: str) -> bool:
    """Say whether a term with a factor in it is that factor and no more.

    If it has one level it is the intercept again, and leaving it out changes nothing.
    """
    return len(variables_of(term)) == 1


def level_keys(factors: Sequence[Node], frame: pd.DataFrame) -> pd.MultiIndex:
    """Give each row's combination of the levels of some factors."""
    columns = Columns(frame)
    every_row = np.arange(len(frame))
    return pd.MultiIndex.from_arrays([columns.labels(factor, every_row) for factor in factors])


def has_fitted_levels(terms: Terms, fitted: pd.DataFrame, new: pd.DataFrame) -> Mask:
    """Find the new rows whose level of every fixed factor occurs among the fitted rows."""
    columns = Columns(new)
    is_fitted = np.ones(len(new), dtype=bool)
    factors = {factor for term in terms for factor in factors_of(term, fitted)}
    for factor in factors:
        levels = columns.distinct([factor])
        level_is_fitted = columns.labels(factor, levels.rows).isin(Columns(fitted).levels(factor))
        is_fitted &= level_is_fitted[levels.index]
    return is_fitted
