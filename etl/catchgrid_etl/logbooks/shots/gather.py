"""From the rows of a logbook to shots and their catches.

A wide logbook has a row for each shot, and a long one a row for each shot and species. One of two
tables has a row for each shot in the first, and its catches, wide or long, in the second.
"""

from dataclasses import dataclass

import pandas as pd

from catchgrid_etl.logbooks.names import IDENTIFYING_NAME
from catchgrid_etl.logbooks.reading.records import FileRecords
from catchgrid_etl.logbooks.shots import passed_over, repeats, totals, two_tables
from catchgrid_etl.logbooks.shots.entries import is_long, read_entries
from catchgrid_etl.wording import listed

# A shot_id need only be unique among the shots that agree on the rest of these.
_SHOT_KEY = ["shot_id", "trip", "vessel", "year", "month", "date"]
# The other fields that a shot has one value of.
DETAILS = [
    "time",
    "lon",
    "lat",
    "end_lon",
    "end_lat",
    "depth_m",
    "duration_h",
    "distance_nm",
    "period",
    "zone",
]


@dataclass
class LoggedShots:
    """A logbook's shots, each known by the index of its first row in the file's frame.

    Attributes:
        shots: Their fields.
        covariates: Their covariates, with the same index.
        catches: `row`, which is that index; `species`; `kg` and `number`, each NaN where it is not
            known; and `present`, which is true, or NA if the catch's row could not be read. A
            species that was not caught has no entry.
        species: All that the file names, caught or not.
        layout: "wide", "long" or "two tables".
    """

    shots: pd.DataFrame
    covariates: pd.DataFrame
    catches: pd.DataFrame
    species: list[str]
    layout: str


def find_shots(records: FileRecords) -> LoggedShots:
    """Gather one table's rows into shots, and reject those that repeat or contradict others."""
    frame = records.frame
    entries, species = read_entries(records)
    is_copy = _settle_copies(records, entries)
    records.load.check_rejected()
    identities = _identities(records)
    alike = _first_of_each(identities[frame["keep"]])
    passed_over.check_species(records, alike)
    # Without more than a year to go by, a wide table's rows are alike but for their catches.
    comparable = alike if is_long(records) else alike[repeats.is_detailed(frame)[alike.index]]
    repeats.refuse_repeated_weights(records, _of_shots(entries, comparable))

    if is_long(records):
        first_row = _first_long_rows(records, alike)
    else:
        first_row = _first_wide_rows(records, alike)
    passed_over.check_vessel(records, first_row)
    _reject_contradictions(records, first_row)
    passed_over.check_filter(records)
    first_row = first_row[frame["keep"]]
    shots = frame[frame["keep"]].groupby(first_row).first()
    if is_long(records) or len(shots) < len(first_row):
        records.load.screened("further species rows of a shot", len(first_row) - len(shots))

    entries = _of_shots(entries, first_row)
    passed_over.check_counts(records, first_row, entries)
    totals.refuse_shot_totals(records, entries)
    catches = repeats.one_catch_each(records, entries)
    catches, species = totals.without_totals(records, catches, species)
    covariates = _shot_covariates(records, first_row)
    if not is_long(records):
        return LoggedShots(shots, covariates, catches, species, "wide")
    unread = _unread_catches(frame[~is_copy], identities[~is_copy], shots.index)
    species = list(dict.fromkeys([*species, *unread["species"]]))
    return LoggedShots(shots, covariates, _with_unread(catches, unread), species, "long")


def join_shots(hauls: FileRecords, records: FileRecords) -> LoggedShots:
    """Make a shot of each haul, with the catches that the rows of `records` give it, if any."""
    repeats.settle_copies(hauls, pd.Series(True, hauls.frame.index))
    if hauls.file_map.repeats:
        is_copy = hauls.frame[[*_SHOT_KEY, *DETAILS]][hauls.frame["keep"]].duplicated()
        hauls.leave_out(is_copy, "repeats of an earlier haul")
    entries, species = read_entries(records)
    is_copy = _settle_copies(records, entries)
    is_unread = ~records.frame["keep"] & ~is_copy
    haul = two_tables.haul_of_each_row(hauls, records)
    hauls.load.check_rejected()
    two_tables.check_coverage(hauls, haul)
    shots = hauls.frame[hauls.frame["keep"]]
    passed_over.check_vessel(hauls, shots.index.to_series())

    haul_of_kept = haul[records.frame["keep"]]
    entries = _of_shots(entries, haul_of_kept)
    passed_over.check_species(records, haul_of_kept)
    passed_over.check_counts(records, haul_of_kept, entries)
    repeats.refuse_repeated_weights(records, entries)
    totals.refuse_shot_totals(records, entries)
    catches = repeats.one_catch_each(records, entries)
    catches, species = totals.without_totals(records, catches, species)
    hauls.load.screened("rows of the catch table", int(records.frame["keep"].sum()))

    unread = haul[is_unread].to_frame("row")
    if is_long(records):
        unread = unread.join(records.frame["species"]).dropna()
    else:
        unread = unread.merge(pd.Series(species, name="species", dtype="string"), how="cross")
    species = list(dict.fromkeys([*species, *unread["species"]]))
    covariates = hauls.covariates.loc[shots.index]
    return LoggedShots(shots, covariates, _with_unread(catches, unread), species, "two tables")


def _settle_copies(records: FileRecords, entries: pd.DataFrame) -> "pd.Series[bool]":
    """Deal with the rows that are the same throughout, and mark those that are rejected for it."""
    was_kept = records.frame["keep"].copy()
    has_catch = pd.Series(was_kept.index.isin(entries["source"]), was_kept.index)
    repeats.settle_copies(records, has_catch)
    return was_kept & ~records.frame["keep"]


def _of_shots(entries: pd.DataFrame, first_row: "pd.Series[int]") -> pd.DataFrame:
    """Give the entries their shot's `row`, and leave out those whose own row is in no shot."""
    return entries.join(first_row.rename("row"), on="source", how="inner")


def _with_unread(catches: pd.DataFrame, unread: pd.DataFrame) -> pd.DataFrame:
    """Add the catches of rejected rows. A sum that lacks one of its parts is unknown too."""
    both = catches.merge(unread.drop_duplicates(), how="outer", indicator="given_by")
    both.loc[both.pop("given_by") != "left_only", ["kg", "number"]] = float("nan")
    return both.astype({"present": "boolean"})


def _identities(records: FileRecords) -> pd.DataFrame:
    """Give every row the columns on which the rows of one shot agree.

    Those are the shot's key and, where it has no shot_id, all else that describes it.
    """
    frame = records.frame
    keys = frame[_SHOT_KEY].copy()
    if records.has("trip"):
        # It may be written on only one of a shot's rows.
        others = [keys[name] for name in _SHOT_KEY if name != "trip"]
        keys["trip"] = keys["trip"].fillna(
            keys["trip"].groupby(others, dropna=False).transform("first")
        )
    identifying = [name for name in records.covariates if IDENTIFYING_NAME.search(str(name))]
    details = frame[DETAILS].join(records.covariates[identifying].add_prefix("file_"))
    return keys.join(details[frame["shot_id"].isna()])


def _first_of_each(columns: pd.DataFrame) -> "pd.Series[int]":
    """Find, for each row, the index of the first that has the same values."""
    groups = [values for _, values in columns.items()]
    return columns.index.to_series().groupby(groups, dropna=False, sort=False).transform("first")


def _first_long_rows(records: FileRecords, alike: "pd.Series[int]") -> "pd.Series[int]":
    """Find the first row of each row's shot. `alike` gives the first of the same identity."""
    rows = records.frame.loc[alike.index]
    by_species = rows["catch_kg"].fillna(0).groupby([alike, rows["species"]], dropna=False)
    # Without a shot_id, a species that comes again in a group starts another shot.
    if records.file_map.repeats == "once":
        times_seen = by_species.rank(method="dense") - 1
    else:
        times_seen = by_species.cumcount()
    starts_another = rows["shot_id"].isna() & (records.file_map.repeats != "add")
    shot_of_group = times_seen.where(starts_another, 0)
    # With one species, each row is plainly a shot.
    if rows["species"].nunique() > 1:
        records.warn_rows(
            shot_of_group > 0,
            "shots-not-told-apart",
            "there is no shot_id, and an earlier row has the same species, vessel, date and "
            "place; this is taken as a further shot.",
            mend="To say what makes a shot, map shot_id to a column or to a list of columns.",
        )
    return _first_of_each(pd.DataFrame({"alike": alike, "shot": shot_of_group}))


def _first_wide_rows(records: FileRecords, alike: "pd.Series[int]") -> "pd.Series[int]":
    """Make each row a shot, unless the map's `repeats` lets several rows be one."""
    rows = records.frame.loc[alike.index]
    own_row = alike.index.to_series()
    has_id = rows["shot_id"].notna()
    if records.file_map.repeats is None:
        records.warn_rows(
            has_id & (alike != own_row),
            "repeated-shot-ids",
            "an earlier row has the same shot_id, vessel and date but other values; each is kept "
            "as a shot.",
            mend="If they are one shot's species, name the species column in a map; if they are "
            'parts of its catch, put repeats = "add" there.',
        )
        return own_row
    first_row = _first_of_each(rows[DETAILS].assign(alike=alike))
    if records.file_map.repeats == "add":
        return first_row.where(has_id, own_row)
    amounts = pd.concat([alike, rows["catch_kg"], records.catches.loc[alike.index]], axis=1)
    if amounts.iloc[:, 1:].isna().all(axis=None):
        amounts = pd.concat([alike, rows["catch_number"], records.counts.loc[alike.index]], axis=1)
    return first_row.where(has_id, _first_of_each(amounts))


def _reject_contradictions(records: FileRecords, first_row: "pd.Series[int]") -> None:
    """Reject all the rows of a shot that disagree about a detail.

    There is no telling which of a shot's two depths is right, or whether it is two shots.
    """
    frame = records.frame
    for name in DETAILS:
        if first_row.is_unique or frame[name].isna().all():
            continue
        n_values = frame.loc[first_row.index, name].groupby(first_row).transform("nunique")
        records.reject(
            n_values > 1,
            f"the rows of its shot disagree about {name}; correct them, or map shot_id to a list "
            "of the columns that together name one shot",
        )


def _unread_catches(
    frame: pd.DataFrame, identities: pd.DataFrame, shot_rows: "pd.Index[int]"
) -> pd.DataFrame:
    """List the shot's `row` and the `species` of each rejected row that has one, if it is kept.

    A row is matched on whatever could be read of it, and only if that fits just one shot.
    """
    rejected = identities[~frame["keep"] & frame["species"].notna()]
    shots = identities.loc[shot_rows].assign(row=shot_rows)
    none = pd.DataFrame({"row": shot_rows[:0], "species": frame["species"].iloc[:0].to_numpy()})
    matches = [none]
    for _, with_same_blanks in rejected.groupby([rejected[name].isna() for name in rejected]):
        readable = list(with_same_blanks.dropna(axis="columns").columns)
        if readable:
            rows = with_same_blanks[readable].assign(species=frame["species"])
            unambiguous = shots.drop_duplicates(readable, keep=False)
            matches.append(rows.merge(unambiguous, on=readable)[["row", "species"]])
    return pd.concat(matches)


def _shot_covariates(records: FileRecords, first_row: "pd.Series[int]") -> pd.DataFrame:
    """Keep the covariates that have one value in every shot, and warn of the others."""
    if first_row.is_unique:
        return records.covariates.loc[first_row.index].set_axis(pd.Index(first_row))
    by_shot = records.covariates.loc[first_row.index].groupby(first_row)
    varies = by_shot.nunique() > 1
    varying = [str(name) for name in varies if varies[name].any()]
    species = records.frame.loc[first_row.index, "species"]
    of_species = records.covariates.loc[first_row.index, varying].groupby(species).nunique() <= 1
    # One that follows the species, or the rows that the map says repeat, tells no shots apart.
    doubtful = [
        name for name in varying if not (records.file_map.repeats or of_species[name].all())
    ]
    records.warn_rows(
        first_row.isin(varies.index[varies[doubtful].any(axis=1)]),
        "covariates-vary-in-shot",
        "a column differs between the rows of one shot, so it is not kept as a covariate.",
        quoted=f"That is so of {listed(doubtful)}.",
        mend="If it describes the species, list it under ignore in a map; if it tells shots "
        "apart, add it to shot_id there.",
    )
    if len(doubtful) < len(varying):
        records.load.note(
            "columns-of-catch",
            "The columns that describe a catch, and not its shot, are not kept.",
            quoted=f"They are {listed(name for name in varying if name not in doubtful)}.",
        )
    return by_shot.first().drop(columns=varying)
