"""Screening rules as functions of a frame of shots. A shot that lacks a rule's value fails it."""

import datetime as dt
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, get_args

import pandas as pd

from catchgrid_etl.errors import InputError
from catchgrid_etl.screening.settings import Keep, RuleKey, Screening
from catchgrid_etl.screening.vessels import shots_of_vessel, vessel_blocks, years_of_vessel

_DEEPEST_M = 11_000
_INLAND_KM = 25
_POSITIONS = {"lon", "lat", "axis_km", "cell_id"}
_LONGEST_H = 366 * 24


@dataclass(frozen=True)
class Rule:
    """`passes` is given the shots that earlier rules left. `setting` is the key that set it."""

    name: str
    passes: Callable[[pd.DataFrame], "pd.Series[bool]"]
    setting: str = ""
    columns: tuple[str, ...] = ()


def rules_of(screening: Screening, used: Collection[str]) -> list[Rule]:
    """Those named in `order` first, then the rest in the order of the settings.

    `used` are the columns that the analysis reads. A position far inland is impossible, but the
    catch is not, so by default such a shot goes only where its position would be used.
    """
    if screening.inland_km == "auto":
        applies = screening.impossible and not _POSITIONS.isdisjoint(map(str.lower, used))
        screening = screening.model_copy(update={"inland_km": _INLAND_KM if applies else None})
    keys = dict.fromkeys([*screening.order, *get_args(RuleKey)])
    return [
        Rule(rule.name, rule.passes, key, rule.columns)
        for key in keys
        if (value := getattr(screening, key)) is not None and value is not False
        for rule in _rules(key, value, screening)
    ]


def keep_rule(keep: Keep) -> Rule:
    """With no bounds or values, the rule is that the value is known."""
    bounds = [
        (compare, words, limit)
        for compare, words, limit in (
            ("ge", "at least", keep.min),
            ("gt", "above", keep.above),
            ("le", "at most", keep.max),
            ("lt", "below", keep.below),
        )
        if limit is not None
    ]

    def passes(shots: pd.DataFrame) -> "pd.Series[bool]":
        values = shots[keep.column]
        good = values.notna()
        if bounds and good.any() and values.dtype.kind not in "if":
            raise InputError(
                f"{keep.column} does not hold numbers, so screening cannot bound it; "
                "list what to keep under values."
            )
        for compare, _, limit in bounds if good.any() else []:
            good &= getattr(values, compare)(limit)
        if keep.values is not None:
            good &= _among(values, keep.values)
        return good & ~_among(values, keep.exclude) if keep.exclude else good

    tests = [f"{words} {limit:g}" for _, words, limit in bounds]
    tests += [] if keep.values is None else [f"is {_choices(keep)}"]
    tests += [f"is not {_choices(keep, keep.exclude)}"] if keep.exclude else []
    name = f"{keep.column} {' and '.join(tests) or 'is known'}"
    return Rule(name, passes, columns=(keep.column,))


def _choices(keep: Keep, excluded: Sequence[Any] | None = None) -> str:
    listed = [str(each) for each in excluded or keep.values or []]
    # Rules are shown to readers, who may not learn which vessels they name.
    if keep.column.lower() in ("vessel", "shot_id") or len(listed) > 12:
        return f"among {len(listed)} listed"
    return " or ".join(filter(None, [", ".join(listed[:-1]), *listed[-1:]]))


def _among(values: "pd.Series[Any]", wanted: Sequence[int | float | str]) -> "pd.Series[bool]":
    """10 and "10" are the same, and so are "Day" and "day"."""
    if values.dtype.kind in "if":
        return values.isin(pd.to_numeric(pd.Series(wanted, dtype=object), errors="coerce").dropna())
    return values.astype("str").str.casefold().isin([str(each).casefold() for each in wanted])


def _rules(key: RuleKey, value: Any, screening: Screening) -> Iterator[Rule]:
    if key in _ON_ONE_COLUMN:
        yield keep_rule(_ON_ONE_COLUMN[key](value))
    elif key == "impossible":
        yield from _IMPOSSIBLE
    elif key == "require":
        yield from (
            _POSITION if name == "position" else keep_rule(Keep(column=name)) for name in value
        )
    elif key == "keep":
        yield from map(keep_rule, value)
    else:
        yield _special(key, value, screening)


_ON_ONE_COLUMN: dict[str, Callable[[Any], Keep]] = {
    "max_depth_m": lambda limit: Keep(column="depth_m", below=limit),
    "known_period": lambda _: Keep(column="period"),
    "distance_nm": lambda ends: Keep(column="distance_nm", above=ends[0], below=ends[1]),
    "duration_h": lambda ends: Keep(column="duration_h", above=ends[0], below=ends[1]),
    "min_depth_m": lambda limit: Keep(column="depth_m", above=limit),
    "years": lambda ends: Keep(column="year", min=ends[0], max=ends[1]),
    "zones": lambda zones: Keep(column="zone", values=zones),
    "months": lambda months: Keep(column="month", values=months),
}


def _not_in_future(shots: pd.DataFrame) -> "pd.Series[bool]":
    # It is tomorrow already on the far side of the date line.
    tomorrow = dt.date.today() + dt.timedelta(days=1)
    return ~(shots["date"] > pd.Timestamp(tomorrow)) & (shots["year"] <= tomorrow.year)


def _possible(column: str, most: float) -> Callable[[pd.DataFrame], "pd.Series[bool]"]:
    return lambda shots: shots[column].isna() | shots[column].between(0, most)


_IMPOSSIBLE = (
    Rule("date is possible", _not_in_future),
    Rule("depth_m is possible", _possible("depth_m", _DEEPEST_M)),
    Rule("duration_h is possible", _possible("duration_h", _LONGEST_H)),
)
_POSITION = Rule("position is known", lambda shots: shots["ocean"].notna(), columns=("lon", "lat"))


def _special(key: RuleKey, value: Any, screening: Screening) -> Rule:
    def in_busy_block(shots: pd.DataFrame) -> "pd.Series[bool]":
        blocks = shots["vessel_block"]
        return blocks.map(blocks.value_counts()).astype(float).gt(value)

    each_year = f" of {screening.year_shots} or more shots" if screening.year_shots > 1 else ""
    return {
        "inland_km": Rule(
            f"start is not over {value:g} km inland", lambda shots: ~(shots["inland_km"] > value)
        ),
        "at_sea": Rule(
            "start and end are at sea",
            lambda shots: shots[["ocean", "end_ocean"]].fillna("land").ne("land").all(axis=1),
            columns=("lon", "lat", "end_lon", "end_lat"),
        ),
        "roughy_depth_m": Rule(
            f"not an orange roughy shot (duration 0, deeper than {value:g} m)",
            lambda shots: ~((shots["duration_h"] == 0) & (shots["depth_m"] > value)),
        ),
        "vessel_shots": Rule(
            f"vessel has over {value} shots",
            lambda shots: shots_of_vessel(shots) > value,
            columns=("vessel",),
        ),
        "vessel_years": Rule(
            f"vessel has at least {value} years{each_year}",
            lambda shots: years_of_vessel(shots, screening.year_shots) >= value,
            columns=("vessel",),
        ),
        "block_shots": Rule(
            f"vessel has over {value} shots in its {screening.block_years}-year block",
            in_busy_block,
            columns=("vessel",),
        ),
    }[key]


@dataclass(frozen=True)
class Sifted:
    """`removed_by` gives the position in the rules of the one that removed each shot, by index."""

    shots: pd.DataFrame
    removed_by: "pd.Series[int]"
    remaining: list[int]


def sift(shots: pd.DataFrame, rules: Sequence[Rule], block_years: int) -> Sifted:
    """Apply the rules in turn, stopping if none is left.

    Vessel blocks are drawn once: for the rule that needs them, or else on the shots that remain.
    """
    removed_by = pd.Series(-1, shots.index)
    remaining = []
    for position, rule in enumerate(rules):
        if rule.setting == "block_shots":
            shots = shots.join(vessel_blocks(shots, block_years))
        good = rule.passes(shots)
        if not good.all():
            removed_by[shots.index[~good]] = position
            shots = shots[good]
        remaining.append(len(shots))
        if shots.empty:
            break
    if len(shots) and "vessel_block" not in shots:
        shots = shots.join(vessel_blocks(shots, block_years))
    return Sifted(shots, removed_by[removed_by >= 0], remaining)
