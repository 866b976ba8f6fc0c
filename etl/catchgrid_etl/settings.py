"""The building blocks of analysis files and map files."""

import re
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from catchgrid_etl.wording import year_ends


class Section(BaseModel):
    """A table of a TOML file. An unknown key is an error."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


def check_ascending(ends: tuple[float, float] | None) -> tuple[float, float] | None:
    """Refuse a range whose ends are the wrong way round."""
    if ends and ends[0] > ends[1]:
        raise ValueError("give the lower end first")
    return ends


def spelt_as(given: Any, choices: Iterable[str]) -> Any:
    """Give the choice that differs from `given` only in case, spaces or hyphens; else `given`."""
    if not isinstance(given, str):
        return given
    return {_bare(choice): choice for choice in choices}.get(_bare(given), given)


def _bare(word: str) -> str:
    return re.sub(r"[\s_-]", "", word).casefold()


def read_years(given: Any) -> Any:
    """Read a year, text such as "2000-2010", or a list of every year, as a range's two ends."""
    if isinstance(given, list | tuple) and len(given) == 1:
        (given,) = given
    if isinstance(given, list | tuple) and len(given) == 2:
        return given
    if isinstance(given, list | tuple) and _is_unbroken(given):
        return (min(given), max(given))
    if given is None or given is False:
        return given
    ends = year_ends(str(given))
    if ends is None:
        raise ValueError('write a year, or the first and last as in "2000-2022" or [2000, 2022]')
    return ends


def _is_unbroken(years: Sequence[Any]) -> bool:
    """Tell whether a list has every year from its least to its greatest, as a `range` has."""
    if not years or not all(isinstance(year, int | float) for year in years):
        return False
    return all(later - earlier == 1 for earlier, later in pairwise(sorted(years)))


# Marks a pair as a range of years, which may be written in any of those ways.
AS_YEARS = BeforeValidator(read_years)
# A name or a code: one line, and not empty.
Text = Annotated[str, Field(min_length=1, pattern=r"^[^\x00-\x1f]*$")]
# Wide enough for any history or projection, and narrow enough to catch a slip such as 208.
Year = Annotated[int, Field(ge=1700, le=2300)]
Share = Annotated[float, Field(ge=0, le=1)]
Positive = Annotated[float, Field(gt=0)]
