"""Guessing which column holds a field, by the words of its header and by its values."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from catchgrid_etl.logbooks.fields import CATCH, COUNT, UNIT_SPELLINGS, Field
from catchgrid_etl.logbooks.starter.sample import SampleColumn
from catchgrid_etl.reader import column_key

# How a header says which end of a shot it is of. Some languages join this to the next word.
_START = "start|begin|shoot|deploy|inicio|debut"
_END = "end|stopp?|slutt|final|fin|retriev(?:e|al)"
_SHOT = "haul|hauling|shot|set|setting|tow|fishing"
_IS_START = re.compile(rf"\b({_START}|set\b|shot\b)")
_IS_END = re.compile(rf"\b({_END}|haul)|2$")
# Words that do not change which field a header is.
_FILLERS = re.compile(
    "avg|average|mean|mid|bottom|dd|dec|decimal|deg|degrees|utc|local|position|posisjon|fao|ers|"
    "ices|code|kode|of|in"
)
_NAMING_WORDS = "no|nr|num|number|nummer|numero|id|key|code|codigo|cod|name|navn|nom|nome|nombre"
_NAMING = re.compile(f"({_NAMING_WORDS})$")
# As in num_trait, or Nome da embarcação.
_NAMING_FIRST = re.compile(f"^({_NAMING_WORDS}|n) (d[aeou]l? )?")
# Hints that are too common as words to mean anything within a longer header.
_ONLY_ALONE = {"id", "name", "type", "art", "number", "total", "eff", "effort", "hours", "sum"}
_ONLY_ALONE |= {"data", "fond"}
# Hints that often mean something else, even as the whole header.
_DOUBTFUL = {"id", "name", "type", "eff", "effort", "area", "region", "stratum", "cruise", "number"}
# Words of a header that is about something other than this shot's own record.
_OF_SOMETHING_ELSE = {"target", "main", "price", "tac", "per", "rate", "cpue", "engine", "landing"}
# A shorter hint turns up by chance within other words.
_SHORTEST_PART_OF_WORD = 5
# A judgement: in fewer rows, a species may well be caught every time.
_FEWEST_ROWS_FOR_ZEROS = 30
# Headers that end in a word for a weight or a count. The first group is the species.
_WEIGHT_HEADER = re.compile(r"(.+?)[\W_]+(?:wt|wgt|weight|kg|lbs?|t|mt)(?:[\W_]+\w{1,6})?\W*", re.I)
_COUNT_HEADER = re.compile(r"(.+?)[\W_]+(?:no|n|count|number|numbers)\W*", re.IGNORECASE)
_SPECIES_CODE = re.compile(r"[A-Z]{3}|(?i:sp|spp|species)_?\d+")
_COMMON_NAME = re.compile(
    r"cod|haddock|saithe|whiting|hake|ling|tusk|pollo?a?ck|plaice|sole|halibut|turbot|herring|"
    r"mackerel|sardine|anchovy|tuna|albacore|bigeye|yellowfin|skipjack|shrimp|prawn|squid|\w+fish"
)
# Judgements. Catches vary by at least this share of their mean, unlike the sea's temperature. A
# column of any name may be one if it has so many different values, and this share of zeros.
_LEAST_CATCH_VARIATION = 0.3
_FEWEST_CATCH_VALUES = 15
_LEAST_ZERO_SHARE = 0.05
_NOT_A_SPECIES = re.compile(r"total|catch|live|green|round|landed|sample|mean|avg|gross", re.I)


class Guess(NamedTuple):
    """The column that may hold a field, and whether its header leaves little doubt."""

    column: SampleColumn
    is_sure: bool


def guess_fields(fields: Sequence[Field], columns: Sequence[SampleColumn]) -> dict[str, Guess]:
    """Guess the column of each field that has a likely one. The closest matches are taken first."""
    matches = []
    for position, field in enumerate(fields):
        for place, column in enumerate(columns):
            closeness = _closeness(field, column)
            if closeness is not None:
                matches.append((closeness, position, place))
    guesses: dict[str, Guess] = {}
    taken = set()
    for closeness, position, place in sorted(matches):
        field = fields[position]
        if field.name in guesses or place in taken or not columns[place].can_be(field):
            continue
        if field.name == "duration_h" and _is_other_effort(columns[place], columns):
            continue
        is_doubtful = column_key(columns[place].header) in _DOUBTFUL
        guesses[field.name] = Guess(columns[place], not (closeness.is_partial or is_doubtful))
        taken.add(place)
    return {field.name: guesses[field.name] for field in fields if field.name in guesses}


class _Closeness(NamedTuple):
    """How well a header fits a field. The least is the best."""

    is_partial: bool
    is_other_end: bool
    is_unmarked: bool
    rank_of_hint: int


def _closeness(field: Field, column: SampleColumn) -> _Closeness | None:
    """Compare a header with a field's names; None if it is like none of them."""
    names = [field.name, field.stem, *f"{field.aliases} {field.plain} {field.hints}".split()]
    hints = [column_key(name) for name in names if name != "end"]
    if field.name in ("catch_number", "shot_id", "ices_rectangle"):
        hints.remove(field.stem)
    text = " ".join(column.words)
    has_ends = field.reads in ("position", "date", "time") or field.name == "depth_m"
    is_end = has_ends and bool(_IS_END.search(text))
    is_for_end = field.name.startswith("end_")
    if is_for_end and not is_end:
        return None
    is_marked = is_for_end or (has_ends and bool(_IS_START.search(text)))
    cores = _cores(field, column)
    own_words = set(column.words) - set(hints)
    # In a long header, "haul" or "trip" says what the column is about, and not that it is its name.
    may_be_part = field.name not in ("shot_id", "trip") and not own_words & _OF_SOMETHING_ELSE
    for is_partial in (False, True):
        for rank, hint in enumerate(hints):
            if may_be_part and _is_within(hint, column) if is_partial else hint in cores:
                return _Closeness(is_partial, is_end and not is_for_end, not is_marked, rank)
    return None


def _cores(field: Field, column: SampleColumn) -> set[str]:
    """Give a header as it is, and less the words and endings that leave its meaning alone."""
    words = [word for word in column.words if not _FILLERS.fullmatch(word)]
    key = "".join(words)
    cores = {column_key(column.header), key}
    if len(words) > 1 and UNIT_SPELLINGS.get(words[-1], words[-1]) in field.units:
        key = "".join(words[:-1])
    if field.reads == "text":
        key = _NAMING.sub("", key)
        cores.add(_NAMING_FIRST.sub("", " ".join(words)).replace(" ", ""))
    else:
        marks = f"(?:{_START}|{_END}|{_SHOT})(?:posisjon)?"
        key = re.sub(f"^{marks}|(?:{marks}|[12])$", "", key)
    return cores | {key}


def _is_within(hint: str, column: SampleColumn) -> bool:
    if hint in _ONLY_ALONE or len(hint) == 1:
        return False
    is_long = len(hint) >= _SHORTEST_PART_OF_WORD
    return hint in column.words or (is_long and hint in column_key(column.header))


def _is_other_effort(column: SampleColumn, columns: Sequence[SampleColumn]) -> bool:
    """Tell whether a column such as `effort_units` says that an effort is no length of time."""
    key = column_key(column.header)
    for other in columns:
        if column_key(other.header) in (f"{key}unit", f"{key}units"):
            units = {str(unit).lower() for unit in other.values.dropna().unique()}
            return any(UNIT_SPELLINGS.get(unit, unit) not in ("h", "min", "s") for unit in units)
    return False


def guess_species(columns: Sequence[SampleColumn]) -> tuple[dict[str, str], dict[str, str]]:
    """Guess the headers of a wide logbook's weights, and of its counts, each by its species."""
    weights = {}
    coded = {}
    counts = {}
    for column in columns:
        weight = _WEIGHT_HEADER.fullmatch(column.header)
        count = _COUNT_HEADER.fullmatch(column.header)
        is_code = _SPECIES_CODE.fullmatch(column.header)
        if not (weight or count or is_code) or not column.can_be(CATCH):
            continue
        if weight and not _NOT_A_SPECIES.match(weight[1]):
            weights[weight[1]] = column.header
        elif count and not _NOT_A_SPECIES.match(count[1]):
            counts[count[1]] = column
        elif is_code:
            coded[column.header] = column
    by_header = weights | {name: name for name in _likely_codes(coded)}
    others = [
        column
        for column in columns
        if column.header not in by_header.values() and column not in counts.values()
    ]
    weights = by_header | {name: name for name in _named_in_full(others, bool(by_header))}
    return weights, {
        name: column.header
        for name, column in counts.items()
        if name in weights or (not weights and _is_sometimes_none(column))
    }


def _likely_codes(coded: dict[str, SampleColumn]) -> list[str]:
    """Choose the headers of three letters that are species, and not such as LOA or SST."""
    if all(len(column.values) < _FEWEST_ROWS_FOR_ZEROS for column in coded.values()):
        return list(coded)
    varied = [name for name, column in coded.items() if _varies_like_catch(column)]
    # Most species are absent from some shots. A temperature may be blank, but is seldom 0.
    sometimes_none = [
        name
        for name, column in coded.items()
        if (column.numbers == 0).any()
        or (_is_sometimes_none(column) and (name in varied or column.numbers.isna().mean() > 0.5))
    ]
    return sometimes_none or varied


def _named_in_full(columns: Sequence[SampleColumn], has_species: bool) -> list[str]:
    """Find the catches that are headed by a species' name: a well-known one, or else any.

    `has_species` tells whether other columns are known to be catches.
    """
    amounts = [column for column in columns if column.can_be(CATCH)]
    names = [each.header for each in amounts if _COMMON_NAME.fullmatch(column_key(each.header))]
    if has_species or (not names and guess_fields([CATCH, COUNT], columns)):
        return names
    return [
        column.header
        for column in amounts
        if column.header in names
        or (
            (column.numbers.fillna(0) == 0).mean() >= _LEAST_ZERO_SHARE
            and column.measured.nunique() >= _FEWEST_CATCH_VALUES
            and _varies_like_catch(column)
            and not _NOT_A_SPECIES.match(column.header)
        )
    ]


def _varies_like_catch(column: SampleColumn) -> bool:
    amounts = column.measured[column.measured > 0]
    return bool(amounts.std() >= _LEAST_CATCH_VARIATION * amounts.mean())


def _is_sometimes_none(column: SampleColumn) -> bool:
    return not (column.numbers > 0).all()
