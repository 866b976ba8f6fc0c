"""A model as a tuple of terms, each the text that `catchgrid.gam` would print for it."""

from collections.abc import Iterable, Sequence
from functools import lru_cache

import numpy as np
import pandas as pd

from catchgrid.gam.formula.columns import Columns
from catchgrid.gam.formula.syntax import Node
from catchgrid.gam.formula.terms import parse
from catchgrid.gam.refits import written_terms
from catchgrid_etl.arrays import Mask
from catchgrid_etl.errors import InputError

Terms = tuple[str, ...]

YEAR = "factor(year)"
# The leading dot keeps this apart from any column of a user's file.
OTHER_CATCH = ".catch_"


def split(formula: str) -> Terms:
    """The terms of a right-hand side, checked."""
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
    return tuple(":".join(map(str, term)) for term in written_terms(formula))


def join(terms: Iterable[str]) -> str:
    return " + ".join(terms) or "1"


@lru_cache(maxsize=1024)
def columns_of(term: str) -> tuple[str, ...]:
    return tuple(parse(term).columns())


def columns_in(terms: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(name for term in terms for name in columns_of(term) if name != "pi"))


def has_year(term: str) -> bool:
    return "year" in columns_of(term)


def is_smooth(term: str) -> bool:
    return bool(parse(term).smooths)


def label(term: str) -> str:
    """The name under which a fitted model lists the term."""
    smooths = parse(term).smooths
    return smooths[0].label if smooths else term


def factors_of(term: str, frame: pd.DataFrame) -> list[Node]:
    """The fixed factors that a term uses, a smooth's `by` included."""
    parsed, columns = parse(term), Columns(frame)
    nodes = [node for nodes in parsed.parametric for node in nodes]
    nodes += [smooth.by for smooth in parsed.smooths if smooth.by]
    return [node for node in nodes if columns.is_factor(node)]


def is_all_factors(term: str, frame: pd.DataFrame) -> bool:
    return not is_smooth(term) and len(factors_of(term, frame)) == len(parse(term).parametric[0])


def levels(nodes: Sequence[Node], frame: pd.DataFrame) -> pd.MultiIndex:
    """Each row's combination of levels."""
    columns, rows = Columns(frame), np.arange(len(frame))
    return pd.MultiIndex.from_arrays([columns.labels(node, rows) for node in nodes])


def seen_in(terms: Terms, fitted: pd.DataFrame, new: pd.DataFrame) -> Mask:
    """The new rows whose every fixed level is among the fitted rows."""
    seen = np.ones(len(new), dtype=bool)
    for node in {node for term in terms for node in factors_of(term, fitted)}:
        seen &= Columns(new).labels(node, np.arange(len(new))).isin(Columns(fitted).levels(node))
    return seen


def is_cyclic_in(column: str, term: str) -> bool:
    margins = [margin for smooth in parse(term).smooths for margin in smooth.margins]
    return any(m.basis == "cc" and str(m.variables[0]) == column for m in margins)


def is_interaction(term: str) -> bool:
    return any(len(nodes) > 1 for nodes in parse(term).parametric)


def main_effects(terms: Terms) -> Terms:
    """The terms with each parametric interaction broken into its variables."""
    found: list[str] = []
    for term in terms:
        found += map(str, parse(term).parametric[0]) if is_interaction(term) else [term]
    return tuple(dict.fromkeys(found))
