"""The spelling of species, vessels and covariates."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable

import pandas as pd

# The columns that an analysis finds beside the covariates, which must not take their names.
SHOT_COLUMNS = frozenset(
    {"id", "shot_id", "load_id", "line", "dataset", "vessel", "date", "year", "month", "geom"}
    | {"lon", "lat", "end_lon", "end_lat", "depth_m", "duration_h", "distance_nm", "period"}
    | {"zone", "ocean", "end_ocean", "inland_km", "axis_km", "axis_offset_km", "cell_id"}
    | {"vessel_block", "block_start", "by_rectangle"}
)
_CODE_LETTERS = 3  # as in FAO's codes for species
# Accents as Unicode parts them from their letters, soft hyphens, and marks of no width.
_ACCENTS_AND_UNSEEN = re.compile("[\u0300-\u036f\u00ad\u200b-\u200f\u2060\ufeff]")
# Unicode does not part these from their strokes.
_STROKED_LETTERS = str.maketrans("øłđ", "old")
# Those after a point are left, since zone 1.05 is not zone 1.5.
_LEADING_ZEROS = re.compile(r"(?<![\d.,])0+(?=\d)")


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


def name_key(name: str) -> str:
    """Put a vessel or zone as they are compared: without case, accents or leading zeros.

    The keys of the names in a database are stored, so a change here needs a migration.
    """
    characters = unicodedata.normalize("NFKD", unicodedata.normalize("NFKD", name).casefold())
    plain = _ACCENTS_AND_UNSEEN.sub("", characters).translate(_STROKED_LETTERS)
    return _LEADING_ZEROS.sub("", " ".join(plain.split()))


def one_spelling(labels: "pd.Series[str]", key: Callable[[str], str]) -> "pd.Series[str]":
    """Spell alike the names that have one key: as most rows do, whatever their order."""
    n_rows = labels.value_counts().to_dict()
    # Among equals, this puts small letters and accents before capitals and plain letters.
    preferred_last = sorted(map(str, n_rows), key=lambda label: (n_rows[label], label))
    by_key = {key(label): label for label in preferred_last}
    return labels.map({label: by_key[key(label)] for label in preferred_last}).astype("string")


def lookalikes(labels: Iterable[str]) -> list[list[str]]:
    """Group the names that differ only in accents, spaces, punctuation or leading zeros."""
    groups = defaultdict(list)
    for label in dict.fromkeys(labels):
        groups[_bare_form(label)].append(label)
    return [group for group in groups.values() if len(group) > 1]


def _bare_form(label: str) -> str:
    # The first word keeps `covariate_name` from adding a letter to a label that is a number.
    words = covariate_name(f"a {name_key(label)}").split("_")
    # A point ends each number, so that 1-11 and 11-1 stay apart.
    return "".join(f"{word.lstrip('0')}." if word.isdecimal() else word for word in words)
