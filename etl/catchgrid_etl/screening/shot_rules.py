"""Turn the `screening` key into rules, and apply them to a frame of shots.

A shot that lacks the value that a rule tests fails it, unless the rule says otherwise.
"""

import datetime as dt
import operator
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any, get_args

import pandas as pd

from catchgrid_etl.errors import InputError
from catchgrid_etl.logbooks.names import name_key
from catchgrid_etl.screening.settings import Keep, RuleKey, Screening
from catchgrid_etl.screening.vessels import shots_of_vessel, vessel_blocks, years_of_vessel

# No sea is deeper.
_DEEPEST_M = 11_000
# No gear stays in the water for over a year.
_LONGEST_H = 366 * 24
# What `inland_km = "auto"` allows. A judgement: room for a coarse coastline or a rounded position.
_AUTO_INLAND_KM = 25
# An analysis that reads any of these uses a shot's position.
_POSITION_COLUMNS = {"lon", "lat", "axis_km", "cell_id"}
# Rules' names are shown to readers, who may not learn which vessels or shots they list.
_SECRET_COLUMNS = ("vessel", "shot_id", "trip")
# A rule with more values than this counts them in its name, to keep that to a line.
_MOST_NAMED_VALUES = 12


@dataclass(frozen=True)
class ShotRule:
    """One step of screening.

    Attributes:
        name: What a shot must do to stay, as `pub.screening` shows it.
        passes: Given the shots that earlier rules left, says which of them stay.
        setting: The key of `screening` that set it; empty for an analysis's own rule.
        columns: The columns that it cannot do without.
        only_needs_value: Whether all that it asks is that those columns have a value.
    """

    name: str
    passes: Callable[[pd.DataFrame], "pd.Series[bool]"]
    setting: str = ""
    columns: tuple[str, ...] = ()
    only_needs_value: bool = False


@dataclass(frozen=True)
class Sifted:
    """What the rules left.

    Attributes:
        shots: The shots that passed them all, with `vessel_block` and `block_start`.
        removed_by: For each other shot, by its index, the position of the rule that removed it.
        remaining: How many shots each rule left. It ends early if a rule left none.
    """

    shots: pd.DataFrame
    removed_by: "pd.Series[int]"
    remaining: list[int]


def rules_of(screening: Screening, used: Collection[str]) -> list[ShotRule]:
    """List the rules that are switched on: those in `order` first, then the rest as usual.

    `used` are the columns that the analysis reads. A position far inland is impossible, but the
    catch is not, so by default such a shot goes only where its position would be used.
    """
    if screening.inland_km == "auto":
        uses_position = any(name.lower() in _POSITION_COLUMNS for name in used)
        inland_km = _AUTO_INLAND_KM if screening.impossible and uses_position else None
        screening = screening.model_copy(update={"inland_km": inland_km})
    rules = []
    for key in dict.fromkeys([*screening.order, *get_args(RuleKey)]):
        value = getattr(screening, key)
        if value is None or value is False:  # a threshold of 0 is still a rule
            continue
        rules += [replace(rule, setting=key) for rule in _rules_of_key(key, value, screening)]
    return rules


def sift(shots: pd.DataFrame, rules: Sequence[ShotRule], block_years: int) -> Sifted:
    """Apply the rules in turn, stopping if no shot is left.

    Vessel blocks of `block_years` years are drawn once: for the rule that needs them, or else on
    the shots that remain.
    """
    removed_by = pd.Series(-1, shots.index)
    remaining = []
    for position, rule in enumerate(rules):
        if rule.setting == "block_shots":
            shots = shots.join(vessel_blocks(shots, block_years))
        stays = rule.passes(shots)
        if not stays.all():
            removed_by[shots.index[~stays]] = position
            shots = shots[stays]
        remaining.append(len(shots))
        if shots.empty:
            break
    if len(shots) and "vessel_block" not in shots:
        shots = shots.join(vessel_blocks(shots, block_years))
    return Sifted(shots, removed_by[removed_by >= 0], remaining)


@dataclass(frozen=True)
class _Bound:
    """One end of a range: a shot stays if `compare(value, limit)`."""

    words: str
    compare: Callable[[Any, float], Any]
    limit: float


def keep_rule(keep: Keep) -> ShotRule:
    """Make the rule of a test on one column. With no bounds or values, it must just be known."""
    bounds = _bounds_of(keep)

    def passes(shots: pd.DataFrame) -> "pd.Series[bool]":
        values = shots[keep.column]
        stays = values.notna()
        if bounds and stays.any():
            if values.dtype.kind not in "if":
                raise InputError(
                    f"{keep.column} does not hold numbers, so screening cannot bound it; "
                    "list what to keep under values."
                )
            for bound in bounds:
                stays &= bound.compare(values, bound.limit)
        if keep.values is not None:
            stays &= among(values, keep.values)
        if keep.exclude:
            stays &= ~among(values, keep.exclude)
        return stays

    tests = [f"{bound.words} {bound.limit:g}" for bound in bounds]
    if keep.values is not None:
        tests.append(f"is {_word_choices(keep.column, keep.values)}")
    if keep.exclude:
        tests.append(f"is not {_word_choices(keep.column, keep.exclude)}")
    name = f"{keep.column} {' and '.join(tests) or 'is known'}"
    return ShotRule(name, passes, columns=(keep.column,), only_needs_value=not tests)


def _bounds_of(keep: Keep) -> list[_Bound]:
    bounds = []
    if keep.min is not None:
        bounds.append(_Bound("at least", operator.ge, keep.min))
    if keep.above is not None:
        bounds.append(_Bound("above", operator.gt, keep.above))
    if keep.max is not None:
        bounds.append(_Bound("at most", operator.le, keep.max))
    if keep.below is not None:
        bounds.append(_Bound("below", operator.lt, keep.below))
    return bounds


def _word_choices(column: str, values: Sequence[int | float | str]) -> str:
    """Write values as "10, 20 or 30", or count them if they are many or secret."""
    if column.lower() in _SECRET_COLUMNS or len(values) > _MOST_NAMED_VALUES:
        return f"among {len(values)} listed"
    texts = [str(value) for value in values]
    all_but_last = ", ".join(texts[:-1])
    return " or ".join(text for text in [all_but_last, *texts[-1:]] if text)


def among(values: "pd.Series[Any]", wanted: Sequence[int | float | str]) -> "pd.Series[bool]":
    """Say which values are wanted. 10 and "10" are the same, and so are "Día" and "dia"."""
    if values.dtype.kind in "if":
        numbers = pd.to_numeric(pd.Series(wanted, dtype=object), errors="coerce")
        return values.isin(numbers.dropna())
    keys = {name_key(str(each)) for each in wanted}
    return values.isin([each for each in values.dropna().unique() if name_key(str(each)) in keys])


# The keys that are short for a test on one column.
_AS_KEEP: dict[str, Callable[[Any], Keep]] = {
    "max_depth_m": lambda limit: Keep(column="depth_m", below=limit),
    "known_period": lambda _: Keep(column="period"),
    "distance_nm": lambda ends: Keep(column="distance_nm", above=ends[0], below=ends[1]),
    "duration_h": lambda ends: Keep(column="duration_h", above=ends[0], below=ends[1]),
    "min_depth_m": lambda limit: Keep(column="depth_m", above=limit),
    "years": lambda ends: Keep(column="year", min=ends[0], max=ends[1]),
    "zones": lambda zones: Keep(column="zone", values=zones),
    "months": lambda months: Keep(column="month", values=months),
}


def _rules_of_key(key: RuleKey, value: Any, screening: Screening) -> list[ShotRule]:
    """Make the rules that one key of `screening` stands for, given its value."""
    match key:
        case "impossible":
            return [
                ShotRule("date is possible", _is_not_in_future),
                _possible("depth_m", _DEEPEST_M),
                _possible("duration_h", _LONGEST_H),
            ]
        case "inland_km":
            return [_not_inland(value)]
        case "require":
            return [_required(name) for name in value]
        case "at_sea":
            columns = ("lon", "lat", "end_lon", "end_lat")
            return [ShotRule("start and end are at sea", _is_at_sea, columns=columns)]
        case "roughy_depth_m":
            return [_not_roughy(value)]
        case "keep":
            return [keep_rule(keep) for keep in value]
        case "vessel_shots":
            return [_busy_vessel(value)]
        case "vessel_years":
            return [_lasting_vessel(value, screening.year_shots)]
        case "block_shots":
            return [_busy_block(value, screening.block_years)]
        case _:
            return [keep_rule(_AS_KEEP[key](value))]


def _is_not_in_future(shots: pd.DataFrame) -> "pd.Series[bool]":
    # It is tomorrow already on the far side of the date line.
    tomorrow = dt.date.today() + dt.timedelta(days=1)
    return ~(shots["date"] > pd.Timestamp(tomorrow)) & (shots["year"] <= tomorrow.year)


def _is_at_sea(shots: pd.DataFrame) -> "pd.Series[bool]":
    return shots[["ocean", "end_ocean"]].fillna("land").ne("land").all(axis=1)


def _possible(column: str, most: float) -> ShotRule:
    """Keep a shot whose value is from 0 to `most`, or not known."""
    return ShotRule(
        f"{column} is possible",
        lambda shots: shots[column].isna() | shots[column].between(0, most),
    )


def _not_inland(most_km: float) -> ShotRule:
    """Remove a shot only if it is known to start further inland."""
    return ShotRule(
        f"start is not over {most_km:g} km inland", lambda shots: ~(shots["inland_km"] > most_km)
    )


def _required(column: str) -> ShotRule:
    if column != "position":
        return keep_rule(Keep(column=column))
    # Every shot with a position has an ocean, if only "land".
    return ShotRule(
        "position is known",
        lambda shots: shots["ocean"].notna(),
        columns=("lon", "lat"),
        only_needs_value=True,
    )


def _not_roughy(depth_m: float) -> ShotRule:
    """Remove a shot only if it is known to be both deep and of no duration."""
    return ShotRule(
        f"not an orange roughy shot (duration 0, deeper than {depth_m:g} m)",
        lambda shots: ~((shots["duration_h"] == 0) & (shots["depth_m"] > depth_m)),
    )


def _busy_vessel(over_shots: int) -> ShotRule:
    return ShotRule(
        f"vessel has over {over_shots} shots",
        lambda shots: shots_of_vessel(shots) > over_shots,
        columns=("vessel",),
    )


def _lasting_vessel(fewest_years: int, year_shots: int) -> ShotRule:
    name = f"vessel has at least {fewest_years} years"
    if year_shots > 1:
        name += f" of {year_shots} or more shots"
    return ShotRule(
        name, lambda shots: years_of_vessel(shots, year_shots) >= fewest_years, columns=("vessel",)
    )


def _busy_block(over_shots: int, block_years: int) -> ShotRule:
    def passes(shots: pd.DataFrame) -> "pd.Series[bool]":
        blocks = shots["vessel_block"]
        return blocks.map(blocks.value_counts()).astype(float).gt(over_shots)

    name = f"vessel has over {over_shots} shots in its {block_years}-year block"
    return ShotRule(name, passes, columns=("vessel",))
