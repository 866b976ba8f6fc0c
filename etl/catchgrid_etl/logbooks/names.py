"""The spelling of species, vessels and covariates."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import cache

import pandas as pd

# The columns that an analysis finds beside the covariates, which must not take their names.
SHOT_COLUMNS = frozenset(
    {"id", "shot_id", "load_id", "line", "dataset", "vessel", "date", "year", "month", "geom"}
    | {"lon", "lat", "end_lon", "end_lat", "depth_m", "duration_h", "distance_nm", "period"}
    | {"zone", "ocean", "end_ocean", "inland_km", "axis_km", "axis_offset_km", "cell_id"}
    | {"vessel_block", "block_start", "by_rectangle"}
)
# Covariates that tell shots apart where a long file has no shot_id.
IDENTIFYING_NAME = re.compile(
    r"(^|_)(trip|haul|tow|set|shot|station|event|cruise|survey|gear|ft_ref|ices_rectangle)"
    r"_?(id|no|nr|num|number|code|name)?$"
)
_CODE_LETTERS = 3  # as in FAO's codes for species
# Accents as Unicode parts them from their letters, soft hyphens, and marks of no width.
_ACCENTS_AND_UNSEEN = re.compile("[\u0300-\u036f\u00ad\u200b-\u200f\u2060\ufeff]")
# Unicode does not part these from their strokes.
_STROKED_LETTERS = str.maketrans("øłđ", "old")
# Those after a point are left, since zone 1.05 is not zone 1.5.
_LEADING_ZEROS = re.compile(r"(?<![\d.,])0+(?=\d)")
# The rest serve only to find names that look alike.
_JOINED_LETTERS = str.maketrans({"æ": "ae", "œ": "oe", "þ": "th", "ð": "d", "ı": "i"})
# How ä, ö, ü and å are typed without their accents. In a shorter word they may be a code's letters.
_SPELT_OUT_ACCENT = re.compile("(?<=[aou])e|(?<=a)a")
_SHORTEST_SPELT_WORD = 4
# What stands before a name to say that it is a vessel's or a zone's, such as F/V or Area.
_TITLE = re.compile(
    r"^(m\W?f\W?v|[fmrs]\W?v|[fm]\W?[stb]|[bn]\W[pm])\W+(?=[^\W\d])"
    r"|^(f\W?v|vessel|boat|zone|zona|area|div|division|ices)\W+(?=\w)"
)
_NUMERALS = "i ii iii iv v vi vii viii ix x xi xii xiii xiv".split()  # noqa: SIM905
# As in Ocean II or VIIa. One letter alone is seldom a numeral.
_NUMERAL = re.compile(rf"\b({'|'.join(each for each in _NUMERALS if each[1:])})(?=[a-hjk]?\b)")
# What is written for a vessel that is not known, as `name_key` puts it.
NO_VESSEL = re.compile(
    r"[\W_]+|0|-1|-?9{2,}|-9|x{2,}|zzz+|u/k|n\W?[kd]|n\.a\.?|nan|nil|none|missing|blank|tb[acd]|"
    r"un?kn?(own|w)?([\W_]*(vessel|boat))?|others?|various|misc|unspecified|unidentified|"
    r"not[\W_](known|recorded|available|given)|no[\W_]?(name|vessel)|confidential|withheld|"
    r"desconocid[oa]|desconhecid[oa]|inconnue?|unbekannt|ukjent|ukendt|okand|onbekend"
)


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
    """Group the names that may be one name, typed in different ways. They keep their order."""
    places = {label: place for place, label in enumerate(dict.fromkeys(labels))}
    group_of = {label: [label] for label in places}
    for form in (_bare_form, _with_zeros):
        alike = defaultdict(set)
        for label in places:
            alike[form(label)].add(label)
        for members in alike.values():
            joined = {each for label in members for each in group_of[label]}
            group = sorted(joined, key=places.__getitem__)
            group_of.update(dict.fromkeys(group, group))
    return [group for label, group in group_of.items() if len(group) > 1 and label == group[0]]


@cache
def vessel_likeness(name: str) -> str:
    """Give what a vessel's name shares with its lookalikes, or "" for a word such as UNKNOWN.

    To judge whether one vessel dominates a figure, names that may be one are taken as one.
    """
    key = name_key(name)
    if NO_VESSEL.fullmatch(key) and not key.isdecimal():
        return ""
    return _bare_form(name)


def _bare_form(label: str) -> str:
    """Reduce a name to its letters and numbers, without a title or any spelling of accents."""
    text = _TITLE.sub("", name_key(label).translate(_JOINED_LETTERS).replace("_", " "))
    text = re.sub(r"(?<=\d)[.,]0+$", "", text)
    text = _NUMERAL.sub(lambda numeral: str(_NUMERALS.index(numeral[0]) + 1), text)
    parts = []
    for word in re.findall(r"\d+|[^\W\d]+", text):
        # A point ends each number, so that 1-11 and 11-1 stay apart.
        parts.append(f"{word.lstrip('0')}." if word.isdecimal() else word)
    return re.sub(
        rf"[a-z]{{{_SHORTEST_SPELT_WORD},}}",
        lambda word: _SPELT_OUT_ACCENT.sub("", word[0]),
        "".join(parts),
    )


def _with_zeros(label: str) -> str:
    """Write a name without spaces or punctuation, and with zero for the letter O."""
    text = re.sub(r"(?<=\d)[\W_]+(?=\d)", "_", label.casefold())
    return re.sub(r"\W", "", text).replace("o", "0").lstrip("0")
