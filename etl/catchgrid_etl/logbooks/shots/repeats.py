"""Rows that repeat: a block that was pasted twice, or one weight on every length row.

They are added only if the map says so, or if their weights differ as those of grades do.
`entries` are as in `shots.entries`, with `row` to say which shot each is of.
"""

from itertools import combinations

import pandas as pd

from catchgrid_etl.errors import InputError
from catchgrid_etl.load.transaction import MOST_BAD_SHARE
from catchgrid_etl.logbooks.fields import Field
from catchgrid_etl.logbooks.reading.records import FileRecords
from catchgrid_etl.logbooks.shots.entries import is_long

SAY_WHICH = 'Put repeats = "once" in a map to take it once, or repeats = "add" to add them'
_CATCH = ["row", "species"]
# A judgement: so many different rows in turn, each filed equally often, are no coincidence.
_SHORTEST_BLOCK = 10
# Judgements. Weights are taken to be repeated, not equal by chance, in this share of the further
# rows of a catch, or throughout this share of the catches that have several; and it takes a few.
_REPEATED_ROW_SHARE = 0.8
_REPEATED_CATCH_SHARE = 2 / 3
_FEWEST_REPEATS = 3
# A judgement: a column with more values is a length or a count, not a sex or a size category.
_MOST_KINDS_OF_PART = 12


def settle_copies(records: FileRecords, has_catch: "pd.Series[bool]") -> None:
    """Reject, refuse or warn of the rows that are the same throughout, unless the map has a say."""
    if records.file_map.repeats:
        return
    frame = records.frame
    parts = [frame.drop(columns="line"), records.covariates, records.catches, records.counts]
    whole = pd.concat(parts, axis=1, ignore_index=True)
    # In a long table, a second row of no catch adds nothing.
    whole = whole[frame["keep"] & (has_catch | (not is_long(records)))]
    is_copy = whole.duplicated()
    if not is_copy.any():
        return
    has_id = frame.loc[whole.index, "shot_id"].notna()
    if not _has_grades(records, is_copy[has_id]):
        reason = f"it repeats an earlier row, shot_id and all. {SAY_WHICH}"
        records.reject(is_copy & has_id, reason)
    _refuse_blocks(records, whole[records.kept(has_catch)[whole.index]])
    # A table of catches has no shots of its own, and a long one of several species has its say.
    if "duration_h" not in frame or (is_long(records) and frame["species"].nunique() > 1):
        return
    what = "all is the same as in an earlier one; with no shot_id, both are kept."
    is_copy &= ~has_id
    is_unlikely = is_copy & has_catch[whole.index] & is_detailed(frame)[whole.index]
    records.warn_rows(
        is_unlikely,
        "repeated-rows",
        what,
        mend='Put repeats = "once" in a map if they are one shot, or repeats = "add" if not.',
    )
    records.note_rows(is_copy & ~is_unlikely, "repeated-rows", what)


def is_detailed(frame: pd.DataFrame) -> "pd.Series[bool]":
    """Mark the rows that say enough about their shot for two shots to be seldom alike."""
    return frame[["shot_id", "time", "lon", "duration_h"]].notna().any(axis=1)


def _has_grades(records: FileRecords, is_copy: "pd.Series[bool]") -> bool:
    """Tell whether a species is so often on several rows of a shot that two may well be equal."""
    if not is_long(records):
        return False
    key = ["shot_id", "trip", "vessel", "year", "month", "date", "species"]
    others = records.frame.loc[is_copy.index[~is_copy], key]
    return bool(others.duplicated().sum() > is_copy.sum())


def _refuse_blocks(records: FileRecords, whole: pd.DataFrame) -> None:
    """Refuse a run of different rows that each come equally often, as filed or by date."""
    copies = whole[whole.duplicated(keep=False)]
    if len(copies) < 2 * _SHORTEST_BLOCK:
        return
    which = copies.groupby(list(copies.columns), dropna=False).ngroup()
    firsts = records.frame.loc[whole.index[~whole.duplicated()], ["year", "month", "date"]]
    firsts["times"] = which.map(which.value_counts()).reindex(firsts.index, fill_value=1)
    for ordered in (firsts, firsts.sort_values(["year", "month", "date"])):
        times = ordered["times"]
        run = (times != times.shift()).cumsum()
        in_block = (times > 1) & (run.map(run.value_counts()) >= _SHORTEST_BLOCK)
        if in_block.any():
            raise InputError(
                f"{records.first_line(in_block)}: a block of {in_block.sum():,} rows is in the "
                f"file more than once. {SAY_WHICH}."
            )


def check_renumbered(records: FileRecords, shots: pd.DataFrame, catches: pd.DataFrame) -> None:
    """Warn of many shots that are others over again, under new ids. See `LoggedShots`."""
    facts = shots[["vessel", "date", "time", "lon", "lat", "depth_m", "duration_h"]]
    facts = facts.join(catches.groupby("row")["kg"].sum().round(6))
    is_telling = facts[["time", "lon"]].notna().any(axis=1) & (facts["kg"] > 0)
    facts = facts[is_telling & shots["shot_id"].notna()]
    is_copy = facts.duplicated()
    if len(facts[is_copy].drop_duplicates()) >= _SHORTEST_BLOCK:
        records.warn_rows(
            is_copy,
            "shots-renumbered",
            "an earlier shot has another shot_id but the same vessel, date, place and catch; both "
            "are kept.",
            mend="If they were filed twice, remove one set from the file and load it again.",
            n_shots=len(shots),
        )


def refuse_repeated_weights(records: FileRecords, entries: pd.DataFrame) -> None:
    """Refuse a file in which a species' rows of one shot nearly all have the same weight."""
    if records.file_map.repeats:
        return
    weighed = entries[entries["kg"] > 0]
    # Counts are often equal by chance, and a row for each fish has 1 throughout.
    measure = "kg" if len(weighed) else "number"
    measured = weighed if len(weighed) else entries[entries["number"] > 1]
    is_further = measured.duplicated(_CATCH)
    is_same = measured.duplicated([*_CATCH, measure])
    if is_same.sum() < max(_FEWEST_REPEATS, MOST_BAD_SHARE * len(measured)):
        return
    by_catch = measured.groupby(_CATCH)[measure]
    is_uniform = by_catch.nunique()[by_catch.size() > 1] == 1
    if is_same[is_further].mean() >= _REPEATED_ROW_SHARE or (
        is_uniform.mean() >= _REPEATED_CATCH_SHARE
    ):
        raise InputError(
            f"{records.first_line(_rows_of(measured[is_same]))}: the species has the same catch on "
            f"an earlier row of this shot, as in {is_same.sum():,} rows; one total may be "
            f"repeated, as it is on the rows of a length frequency. {SAY_WHICH}."
        )


def one_catch_each(records: FileRecords, entries: pd.DataFrame) -> pd.DataFrame:
    """Give each shot's `kg` and `number` of each species that it caught; NaN where not known."""
    if entries.duplicated(_CATCH).any():
        if records.file_map.repeats == "once":
            entries = _taken_once(records, entries)
        elif records.file_map.repeats is None:
            _report_added(records, entries)
        entries = _summed(entries, may_lack_parts=records.file_map.repeats != "once")
    catches = entries[_CATCH].assign(present=True)
    for measure in ("kg", "number"):
        # What was caught cannot weigh nothing, or be no fish.
        is_known = (entries[measure] > 0) & ~entries[f"{measure}_unknown"]
        catches[measure] = entries[measure].where(is_known)
    return catches


def _rows_of(entries: pd.DataFrame) -> "pd.Series[bool]":
    return pd.Series(True, entries["source"].unique())


def _report_added(records: FileRecords, entries: pd.DataFrame) -> None:
    is_same = entries.duplicated([*_CATCH, "kg"]) & (entries["kg"] > 0)
    records.warn_rows(
        _rows_of(entries[is_same]),
        "equal-weights-added",
        "the species has the same weight on an earlier row of the shot; the two are added.",
        mend='Put repeats = "once" in a map if that is one weight, or repeats = "add" if not.',
    )
    records.note_rows(
        _rows_of(entries[entries.duplicated(_CATCH) & ~is_same]),
        "repeated-species",
        "the species is on an earlier row of the same shot too; the weights are added.",
    )


def _summed(entries: pd.DataFrame, may_lack_parts: bool) -> pd.DataFrame:
    """Add the parts of each catch. A sum that lacks one of its parts is unknown.

    `may_lack_parts` tells whether a 0 can be a part that was not measured.
    """
    entries = entries.copy()
    for measure in ("kg", "number"):
        is_given = entries[measure] > 0
        n_given = is_given.groupby([entries[name] for name in _CATCH]).transform("sum")
        # If no catch ever has it on two rows, the one row has it for all of them.
        if n_given.max() > 1 and may_lack_parts:
            entries[f"{measure}_unknown"] |= ~is_given
    sums = {"kg": "sum", "number": "sum", "kg_unknown": "any", "number_unknown": "any"}
    return entries.groupby(_CATCH, as_index=False).agg(sums)


def _taken_once(records: FileRecords, entries: pd.DataFrame) -> pd.DataFrame:
    """Set to 0 each weight, or total count, that repeats one of the same part of a catch."""
    entries = entries.assign(part=_parts(records, entries))
    part = [*_CATCH, "part", "kg"]
    is_repeat = entries.duplicated(part)
    if _counts_are_totals(entries, part):
        entries["number"] = entries["number"].mask(entries.duplicated([*part, "number"]), 0)
    entries["kg"] = entries["kg"].mask(is_repeat, 0)
    records.note_rows(
        _rows_of(entries[is_repeat]),
        "weights-taken-once",
        "the weight repeats that of an earlier row of the shot and species, and is not added.",
    )
    return entries


def _counts_are_totals(entries: pd.DataFrame, part: list[str]) -> bool:
    """Tell whether the count repeats on a part's rows, or is of each length's fish."""
    counts = entries[entries["number"] > 0].groupby(part)["number"].agg(["min", "max", "size"])
    several = counts[counts["size"] > 1]
    # A total is at least one fish for each of its rows.
    is_total = (several["min"] == several["max"]) & (several["max"] >= several["size"])
    return bool(is_total.mean() >= _REPEATED_CATCH_SHARE)


def _parts(records: FileRecords, entries: pd.DataFrame) -> "pd.Series[int]":
    """Number the parts of catches that were weighed apart, as sexes or size categories are.

    They are told by the one or two columns within whose values every catch has one weight.
    """
    weighed = entries[entries["kg"] > 0]
    has_several = weighed.groupby(_CATCH)["kg"].transform("nunique") > 1
    if not has_several.any():
        return pd.Series(0, entries.index)
    kinds = _kinds_of_part(records, entries)
    mixed = weighed[has_several].join(kinds)
    for n_columns in (1, 2):
        n_parts = {}
        for names in combinations(kinds.columns, n_columns):
            weights = mixed.groupby([*_CATCH, *names])["kg"].nunique()
            if (weights == 1).all():
                n_parts[names] = len(weights)
        if n_parts:
            names = min(n_parts, key=n_parts.__getitem__)
            headers = " and ".join(records.header[int(place)] for place in names)
            records.load.note(
                "catches-in-parts",
                "Some catches were weighed in parts, and each part's weight is taken once.",
                quoted=f"The parts go by {headers}.",
            )
            return kinds.groupby(list(names)).ngroup()
    records.warn_rows(
        _rows_of(mixed),
        "weights-differ",
        "a species has different weights in one shot, and no column says why; each different "
        "weight is taken once, and they are added.",
        mend="Check them. Two parts of the same weight are taken as one.",
    )
    return pd.Series(0, entries.index)


def _kinds_of_part(records: FileRecords, entries: pd.DataFrame) -> pd.DataFrame:
    """Read the columns of few values that vary within a catch, ignored or not, by their places."""
    roles = records.columns
    of_fields = roles.taken - set(roles.covariates.values())
    kinds = {}
    for place in range(len(records.header)):
        if place in of_fields:
            continue
        labels = records.read(place, Field("", "text"))[entries["source"]]
        which, distinct = pd.factorize(labels)
        kind = pd.Series(which, entries.index)
        by_catch = kind.groupby([entries[name] for name in _CATCH])
        if len(distinct) <= _MOST_KINDS_OF_PART and (by_catch.nunique() > 1).any():
            kinds[str(place)] = kind
    return pd.DataFrame(kinds, entries.index)
