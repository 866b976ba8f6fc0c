"""The spelling of species, vessels and covariates."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable

import pandas as pd


def species_name(text: str) -> str:
    """A three-letter code in capitals; any other name as written, with single spaces."""
    name = " ".join(unicodedata.normalize("NFKC", text).split())
    return name.upper() if len(name) <= 3 else name


def covariate_name(header: str) -> str:
    """A header as a name that a formula can use: `Headline height (m)` is `headline_height_m`."""
    plain = "".join(
        each for each in unicodedata.normalize("NFKD", header) if not unicodedata.combining(each)
    )
    name = re.sub(r"[\W_]+", "_", plain.casefold()).strip("_")
    return name if name[:1].isalpha() else f"x{name}"


def one_spelling(labels: "pd.Series[str]", spell: Callable[[str], str]) -> "pd.Series[str]":
    """Names that differ only in letter case are one name, spelt as it first appears."""
    first: dict[str, str] = {}
    spelt = {label: spell(label) for label in labels.dropna().unique()}
    names = {label: first.setdefault(name.upper(), name) for label, name in spelt.items()}
    return labels.map(names).astype("string")


def lookalikes(labels: "pd.Series[str]") -> list[str]:
    """Names that differ only in accents, spaces, punctuation or leading zeros."""
    groups = defaultdict(list)
    for label in labels.dropna().unique():
        words = covariate_name(f"a {label}").split("_")
        groups[
            "".join(f"{word.lstrip('0')}." if word.isdecimal() else word for word in words)
        ].append(label)
    return [" and ".join(group) for group in groups.values() if len(group) > 1]


# The columns that an analysis finds beside the covariates, which must not take their names.
SHOT_COLUMNS = frozenset(
    {"id", "shot_id", "load_id", "line", "dataset", "vessel", "date", "year", "month", "geom"}
    | {"lon", "lat", "end_lon", "end_lat", "depth_m", "duration_h", "distance_nm", "period"}
    | {"zone", "ocean", "end_ocean", "inland_km", "axis_km", "axis_offset_km", "cell_id"}
    | {"vessel_block", "block_start"}
)
