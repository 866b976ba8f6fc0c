"""The part that each column and term of a model plays in the index.

    place          where fish are: each place keeps its own value
    season         when in the year: every fished level counts equally
    catchability   how well fish are caught: the same mix in every year
    luck           a random effect of vessel-year or trip: in the error, but not in the mean

A column's name decides its role, and one that is not known is taken for catchability.
"""

from collections.abc import Collection, Iterable
from typing import Literal

import pandas as pd

from catchgrid.analyses.cpue.model.terms import Terms, columns_in, factors_of, has_year
from catchgrid.gam.formula.columns import Columns
from catchgrid.gam.formula.terms import parse
from catchgrid_etl.formula.syntax import Node

Role = Literal["year", "place", "season", "catchability", "luck"]

# The columns that say where a place is...
POSITION = ("lon", "lat", "lat5", "lon5", "axis_km", "cell_id")
REGIONS = ("zone", "area", "ocean", "region", "stratum")
# ...and what it is like. `area_weighting.habitat` adds to these.
HABITAT = ("depth_m", "depth", "temperature", "temperature_c", "sst", "sst_c")
SEASON = ("quarter", "month", "week", "day_of_year", "season")
# A grouping is of passing events, as trips are, if this share of its levels lie within one year.
# A judgement: a few trips run over the new year.
_WITHIN_A_YEAR_SHARE = 0.8


def role_of(column: str, habitat: Collection[str] = ()) -> Role:
    """Give a column's role. `habitat` are further columns that belong to a place."""
    if column == "year":
        return "year"
    if column in (*POSITION, *REGIONS, *HABITAT, *habitat):
        return "place"
    return "season" if column in SEASON else "catchability"


def is_trip(column: str) -> bool:
    """Tell whether a column's name is that of a trip's number, such as trip or trip_id."""
    return column.lower().startswith("trip")


def _grouping(term: str, data: pd.DataFrame) -> list[str]:
    """Name the columns that group a term with bs='re' or bs='fs'; none for any other term.

    An amount that multiplies the effect, or that its curves run along, is not among them.
    """
    columns = Columns(data)
    nodes: list[Node] = []
    for smooth in parse(term).smooths:
        if smooth.is_random_effect:
            nodes += smooth.variables
        if smooth.is_factor_smooth:
            nodes += filter(columns.is_factor, smooth.variables)
        if nodes and smooth.by and columns.is_factor(smooth.by):
            nodes.append(smooth.by)
    return columns_in(map(str, nodes))


def luck_terms(terms: Terms, data: pd.DataFrame, habitat: Collection[str] = ()) -> Terms:
    """Find the random effects that are the luck of fishing, not a change in the stock.

    These have a level for each trip, or for each vessel or the like in each year. A random effect
    of place or season by year is the stock's own, and one of vessel alone is catchability.
    """
    luck = []
    for term in terms:
        columns = _grouping(term, data)
        if not any(role_of(name, habitat) == "catchability" for name in columns):
            continue
        if has_year(term) or any(map(is_trip, columns)) or _are_passing(columns, data):
            luck.append(term)
    return tuple(luck)


def _are_passing(columns: list[str], data: pd.DataFrame) -> bool:
    """Tell whether the levels of some columns come several to a year, and seldom outlast it."""
    years_of_level = data.groupby(columns, observed=True)["year"].nunique()
    if len(years_of_level) <= data["year"].nunique():
        return False
    return bool((years_of_level == 1).mean() >= _WITHIN_A_YEAR_SHARE)


def measured_columns(terms: Iterable[str], data: pd.DataFrame) -> list[str]:
    """Name the columns, year apart, that the terms use as amounts and never as levels."""
    terms = list(terms)
    as_levels = []
    for term in terms:
        as_levels += _grouping(term, data)
        as_levels += columns_in(map(str, factors_of(term, data)))
    return [name for name in columns_in(terms) if name not in ("year", *as_levels)]
