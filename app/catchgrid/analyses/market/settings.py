"""The keys of an analysis file of kind `market`, and the kinds of value that `targeting` shares."""

from typing import Annotated, Any

from pydantic import AfterValidator, Field

from catchgrid.runner.analysis import Settings
from catchgrid_etl.settings import AS_YEARS, Year, check_ascending

# Of the spline of time. A judgement: enough for the price to follow the seasons.
KNOTS_PER_YEAR = 10


def without_repeats(values: list[Any]) -> list[Any]:
    """Refuse a list that names something twice, in whatever letter case."""
    if len({str(value).upper() for value in values}) < len(values):
        raise ValueError("name each one once")
    return values


# Large enough to switch a penalty off, and too small to overflow.
BoundedPositive = Annotated[float, Field(gt=0, le=1e9)]
SpeciesList = Annotated[list[str], Field(min_length=1), AfterValidator(without_repeats)]


class MarketSettings(Settings):
    """The keys of a market analysis.

    Attributes:
        species: Those to fit. None takes every species with enough sales.
        years: The first and last years of the sales to use. None takes all.
        min_kg: Without `species`, the weight that a species' sales must exceed.
        knots_per_year: The size of the spline of time.
    """

    species: SpeciesList | None = None
    years: Annotated[tuple[Year, Year] | None, AS_YEARS, AfterValidator(check_ascending)] = None
    min_kg: float = Field(500, ge=0)
    knots_per_year: BoundedPositive = KNOTS_PER_YEAR
