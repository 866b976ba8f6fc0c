"""Warn of values that cannot belong with the rest of their column. They are kept as filed."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from catchgrid_etl.logbooks.fields import CATCH, COUNT, LOGBOOK, Field
from catchgrid_etl.logbooks.oddities import (
    DURATION_GAP,
    EFFORT_GAP,
    FEWEST_IN_GROUP,
    SPECIES_WEIGHT_RATIO,
    WEIGHT_GAP,
    groupings,
    groups_apart,
    in_other_unit,
    missing_codes,
)
from catchgrid_etl.logbooks.reading.records import FileRecords
from catchgrid_etl.wording import listed, readable, year_spans

_MEASURES = ("depth_m", "duration_h", "distance_nm")
_POSITIONS = ("lon", "lat", "end_lon", "end_lat")
# A judgement: a median shot longer than this is more likely in minutes than a long soak.
_LONGEST_USUAL_SHOT_H = 48
# A judgement: minutes put a shot at 60 times its length, and few are under a third of the median.
_LONGEST_TIMES_MEDIAN = 20
# A judgement, like the gaps in `oddities`.
_DEPTH_GAP = 1.5  # fathoms or feet for metres, against others' depths at the same places
# Depths are compared within cells of this size, where enough vessels or years have fished.
_DEPTH_CELL_DEG = 0.1
_FEWEST_GROUPS_IN_CELL = 3
# A judgement: another unit moves all depths alike, so the quartiles of their ratios stay this
# close. A skipper who only likes deeper water does not.
_WIDEST_DEPTH_QUARTILE_RATIO = 1.25
# Judgements. Pounds put a fish at 2.2 times the others' weight: within these bounds, and beyond
# this gap. Nearly all of those catches are then heavier, unlike those of a year of big fish.
_POUNDS_RATIO = (1.9, 2.6)
_POUNDS_GAP = 1.6
_OVERLAP_SHARE = 0.1
_EFFORT_WORDS = ("hook", "effort", "swept")


def check_codes(records: FileRecords, frame: pd.DataFrame, covariates: Iterable[str]) -> None:
    """Warn of codes such as -999 in some covariates, and in `frame`: the fields as read."""
    columns = {}
    for name in (*_MEASURES, *_POSITIONS):
        for place in records.columns.fields.get(name, []):
            columns[place] = _as_filed(records, frame[name], LOGBOOK.by_name[name])
    for name in covariates:
        if name in records.columns.covariates and records.covariates[name].dtype.kind == "f":
            columns[records.columns.covariates[name]] = records.covariates[name]
    _warn_of_codes(records, columns, "missing")


def check_catch_codes(records: FileRecords) -> None:
    """Warn of codes such as 9999 among the catches."""
    roles = records.columns
    columns = {}
    for field, by_species, places in (
        (CATCH, records.catches, roles.catches),
        (COUNT, records.counts, roles.counts),
    ):
        for species, place in places.items():
            columns[place] = _as_filed(records, by_species[species], field)
        for place in roles.fields.get(field.name, []):
            columns[place] = _as_filed(records, records.frame[field.name], field)
    _warn_of_codes(records, columns, "unknown")


def _as_filed(records: FileRecords, values: "pd.Series[float]", field: Field) -> "pd.Series[float]":
    unit = records.file_map.units.get(field.name, "")
    return values / abs(field.units.get(unit, 1.0))


def _warn_of_codes(records: FileRecords, columns: dict[int, "pd.Series[float]"], key: str) -> None:
    """Warn once for all the columns, given by place. `key` is the line of a map that mends it."""
    keep = records.frame["keep"]
    has_code = pd.Series(False, keep.index)
    found = []
    all_codes = set()
    for place, values in columns.items():
        codes = missing_codes(values[keep].to_numpy(float))
        if codes:
            has_code |= values.round(6).isin(codes)
            found.append(f"{records.header[place]} has {_in_words(codes)}")
            all_codes.update(codes)
    records.warn_rows(
        has_code,
        f"{key}-value-codes",
        'a number looks like a code for "no value", and is used as if it were measured.',
        quoted=f"{listed(found)}, so the line is {key} = [{_in_words(all_codes)}].",
        mend=f"List the code under {key} in a map, and load the file again.",
    )


def _in_words(codes: Iterable[float]) -> str:
    return ", ".join(f"{code:g}" for code in sorted(codes))


def check_measures(records: FileRecords, shots: pd.DataFrame, covariates: pd.DataFrame) -> None:
    """Warn of negative measures, and of those in another unit than the rest. See `LoggedShots`."""
    for name in _MEASURES:
        records.warn_rows(
            shots[name] < 0,
            f"negative-{LOGBOOK.by_name[name].stem}-values",
            f"{name} is negative, which it cannot be.",
            mend='Correct it or, if it is a code for "no value", list it under missing in a map.',
            n_shots=len(shots),
        )
    _check_durations(records, shots)
    _warn_of_unit(records, "depth", _depths_apart(shots), shots["depth_m"])
    efforts = {"distance_nm": shots["distance_nm"]}
    for name in map(str, covariates):
        values = covariates[name]
        if values.dtype.kind == "f" and any(word in name for word in _EFFORT_WORDS):
            efforts[name] = values
    for name, values in efforts.items():
        _warn_of_unit(
            records, "effort", in_other_unit(values, shots, EFFORT_GAP), values.rename(name)
        )


def check_weights(records: FileRecords, shots: pd.DataFrame, catches: pd.DataFrame) -> None:
    """Warn of a vessel or period whose catches are in another unit. See `LoggedShots`."""
    total_kg = catches.groupby("row")["kg"].sum().reindex(shots.index).rename("the catch")
    is_total_odd = in_other_unit(total_kg, shots, WEIGHT_GAP)
    weighed = catches[catches["kg"] > 0]
    weighed = weighed.join(shots[["vessel", "year", "month"]], on="row").set_index("row")
    odd_species = []
    for species, own in weighed.groupby("species"):
        if len(own) < 2 * FEWEST_IN_GROUP:
            continue
        values = own["kg"].rename(f"the catch of {species}")
        is_odd = in_other_unit(values, own, WEIGHT_GAP)
        ratio = values[is_odd].median() / values[~is_odd].median()
        is_odd &= max(ratio, 1 / ratio) >= SPECIES_WEIGHT_RATIO
        if not is_odd.any() and own["number"].notna().any():
            values = (own["kg"] / own["number"]).rename(f"the weight of one {species}")
            is_odd = in_other_unit(values, own, WEIGHT_GAP) | _in_pounds(values, own)
        if is_odd.any():
            odd_species.append((is_odd, values))
    # One species may carry the total with it. Several together are named once, as the total.
    if len(odd_species) != 1:
        _warn_of_unit(records, "catch", is_total_odd, total_kg)
    for is_odd, values in odd_species:
        if len(odd_species) == 1 or not is_total_odd[is_odd.index[is_odd]].all():
            _warn_of_unit(records, "catch", is_odd, values, n_shots=len(shots))


def _in_pounds(fish_kg: "pd.Series[float]", shots: pd.DataFrame) -> "pd.Series[bool]":
    """Mark the vessels or periods whose fish weigh 2.2 times the others', or the reverse."""
    for groups in groupings(shots):
        is_apart = groups_apart(fish_kg, groups, _POUNDS_GAP) & fish_kg.notna()
        if not is_apart.any():
            continue
        light, heavy = sorted([fish_kg[is_apart], fish_kg[~is_apart]], key=pd.Series.median)
        low, high = _POUNDS_RATIO
        is_clear = heavy.quantile(_OVERLAP_SHARE) > light.quantile(1 - _OVERLAP_SHARE)
        if is_clear and low < heavy.median() / light.median() < high:
            return is_apart
    return pd.Series(False, fish_kg.index)


def _check_durations(records: FileRecords, shots: pd.DataFrame) -> None:
    duration_h = shots["duration_h"]
    if not (duration_h > 0).any():
        return
    median_h = duration_h[duration_h > 0].median()
    if median_h > _LONGEST_USUAL_SHOT_H:
        records.warn_rows(
            duration_h.notna(),
            "long-durations",
            f"there is a duration, and the median is over {_LONGEST_USUAL_SHOT_H} hours.",
            quoted=f"It is {median_h:,.0f} hours.",
            mend='If the file is in minutes, set duration_h = "min" under [units] in a map, and '
            "load it again.",
            n_shots=len(shots),
        )
    is_odd = in_other_unit(duration_h, shots, DURATION_GAP) | (
        duration_h > _LONGEST_TIMES_MEDIAN * median_h
    )
    _warn_of_unit(records, "duration", is_odd, duration_h, ", such as minutes")


def _depths_apart(shots: pd.DataFrame) -> "pd.Series[bool]":
    """Mark the vessels or years whose depths are all one multiple of others' at the same places."""
    placed = shots[(shots["depth_m"] > 0) & shots["lon"].notna() & shots["lat"].notna()]
    cell = [np.floor(placed[name] / _DEPTH_CELL_DEG) for name in ("lon", "lat")]
    is_apart = pd.Series(False, shots.index)
    for name in ("vessel", "year"):
        by_cell = placed.groupby(cell)
        is_shared = by_cell[name].transform("nunique") >= _FEWEST_GROUPS_IN_CELL
        ratio = (placed["depth_m"] / by_cell["depth_m"].transform("median"))[is_shared]
        group = placed.loc[is_shared, name]
        odd = ratio[groups_apart(ratio, [group], _DEPTH_GAP)]
        if len(odd) < FEWEST_IN_GROUP:
            continue
        if odd.quantile(0.75) / odd.quantile(0.25) < _WIDEST_DEPTH_QUARTILE_RATIO:
            is_apart |= shots[name].isin(group[odd.index]) & (shots["depth_m"] > 0)
    return is_apart


def _warn_of_unit(
    records: FileRecords,
    what: str,
    is_odd: "pd.Series[bool]",
    values: "pd.Series[float]",
    example: str = "",
    n_shots: int | None = None,
) -> None:
    """Warn that some values of `what` may be in another unit. `values` has the column's name.

    `n_shots` is how many the file has, if `values` are of only some.
    """
    if not is_odd.any():
        return
    odd = records.frame.loc[is_odd.index[is_odd]]
    usual = values[~is_odd & (values > 0)].median()
    whose = f"They are of {year_spans(records.years_of(records.kept(is_odd)))}"
    if odd["vessel"].notna().any():
        whose += f" and of {listed(sorted(odd['vessel'].dropna().unique()), 6)}"
    records.warn_rows(
        is_odd,
        f"{what}-in-other-unit",
        f"the {what} is far from the other shots', and may be in another unit{example}.",
        quoted=f"The median of {values.name} is {readable(values[is_odd].median())} in them and "
        f"{readable(usual)} in the rest. {whose}.",
        mend="If it is, correct those rows; or load them apart from the rest, with [where] and "
        "[units] in a map.",
        n_shots=n_shots or len(values),
    )
