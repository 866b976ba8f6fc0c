"""The spelling of species, vessels and covariates."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable

import pandas as pd

# The columns that an analysis finds beside the covariates, which must not take their names.
SHOT_COLUMNS = frozenset(
    {"id", "shot_id", "load_id", "line", "dataset", "vessel", "date", "year", "month", "geom"}
    | {"lon", "lat", "end_lon", "end_lat", "depth_m", "duration_h", "distance_nm", "period"}
    | {"zone", "ocean", "end_ocean", "inland_km", "axis_km", "axis_offset_km", "cell_id"}
    | {"vessel_block", "block_start"}
)
_CODE_LETTERS = 3  # as in FAO's codes for species


def species_name(text: str) -> str:
    """Spell a three-letter code in capitals, and any other name as written, with single spaces."""
    name = " ".join(unicodedata.normalize("NFKC", text).split())
    return name.upper() if len(name) <= _CODE_LETTERS else name


def covariate_name(header: str) -> str:
    """Make a header a name that a formula can use: `Headline height (m)`, `headline_height_m`."""
    characters = unicodedata.normalize("NFKD", header)
    without_accents = "".join(each for each in characters if not unicodedata.combining(each))
    name = re.sub(r"[\W_]+", "_", without_accents.casefold()).strip("_")
    return name if name[:1].isalpha() else f"x{name}"


def one_spelling(labels: "pd.Series[str]", spell: Callable[[str], str]) -> "pd.Series[str]":
    """Tidy each name with `spell`; those that then differ only in case take the first's form."""
    first_by_capitals: dict[str, str] = {}
    spellings = {}
    for label in labels.dropna().unique():
        name = spell(label)
        spellings[label] = first_by_capitals.setdefault(name.upper(), name)
    return labels.map(spellings).astype("string")


def lookalikes(labels: "pd.Series[str]") -> list[list[str]]:
    """Group the names that differ only in accents, spaces, punctuation or leading zeros."""
    groups = defaultdict(list)
    for label in labels.dropna().unique():
        groups[_bare_form(label)].append(label)
    return [group for group in groups.values() if len(group) > 1]


def _bare_form(label: str) -> str:
    # The first word keeps `covariate_name` from adding a letter to a label that is a number.
    words = covariate_name(f"a {label}").split("_")
    # A point ends each number, so that 1-11 and 11-1 stay apart.
    return "".join(f"{word.lstrip('0')}." if word.isdecimal() else word for word in words)
