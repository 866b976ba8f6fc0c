"""What a load passes over: covariates that seem to be fields, and shots that a filter loses."""

import pandas as pd

from catchgrid_etl.errors import InputError
from catchgrid_etl.logbooks.fields import COUNT, LOGBOOK
from catchgrid_etl.logbooks.maps.columns import place_of
from catchgrid_etl.logbooks.reading.plain_columns import plain_place
from catchgrid_etl.logbooks.reading.records import FileRecords
from catchgrid_etl.logbooks.shots.entries import is_long
from catchgrid_etl.logbooks.shots.repeats import is_detailed
from catchgrid_etl.logbooks.starter.guesses import guess_fields
from catchgrid_etl.logbooks.starter.sample import SampleColumn
from catchgrid_etl.wording import listed

# The fields that a result is the poorer without.
_WORTH_A_NOTE = ("lon", "lat", "depth_m", "duration_h")
_SAMPLE_ROWS = 2000
# Judgements. A file has a row for each species, and not for each shot, if this share of its rows
# are like an earlier one but for a label, and each label is used this many times on average.
_FURTHER_ROW_SHARE = 0.2
_FEWEST_USES_OF_LABEL = 3


def check_species(records: FileRecords, alike: "pd.Series[int]") -> None:
    """Refuse a lone column of catch if the rows of a shot are told apart by a column of labels.

    `alike` gives the rows of one shot the same number.
    """
    if records.has("species") or records.columns.is_wide:
        return
    if "duration_h" in records.frame:
        alike = alike[is_detailed(records.frame)[alike.index]]
    if not alike.duplicated().mean() > _FURTHER_ROW_SHARE:
        return
    for name, place in _unclaimed(records).items():
        labels = records.covariates.loc[alike.index, name]
        is_label = labels.notna().all() and labels.nunique() * _FEWEST_USES_OF_LABEL <= len(labels)
        # A number that never exceeds a shot's rows only counts them, as hauls 1, 2 and 3 of a day.
        is_serial = labels.dtype.kind == "f" and labels.max() <= alike.value_counts().max()
        if is_label and not is_serial and not pd.concat([alike, labels], axis=1).duplicated().any():
            header = records.header[place]
            raise InputError(
                f"{records.name}: no column is known to be the species, but the rows of one shot "
                f"differ in {header} ({listed(labels.unique(), 4)}). If that is the species, put "
                f'species = "{header}" under [columns] in a map; if the catch is all of one '
                "species, name it under [constants]."
            )


def check_vessel(records: FileRecords, first_row: "pd.Series[int]") -> None:
    """Warn of an unused column that is plainly the vessel; refuse if shots would be merged."""
    place = plain_place(records, "vessel")
    if place is None or records.has("vessel"):
        return
    vessels = records.read(place, LOGBOOK.by_name["vessel"])[first_row.index]
    line = f'vessel = "{records.header[place]}"'
    is_mixed = vessels.groupby(first_row).transform("nunique") > 1
    if is_mixed.any():
        raise InputError(
            f"{records.first_line(is_mixed)}: rows that differ in {records.header[place]} would be "
            f"taken as one shot. Put {line} under [columns] in a map, or list it under ignore."
        )
    records.warn_rows(
        vessels.notna(),
        "vessel-column-unused",
        "a column that seems to be the vessel is only a covariate, so the shot has no vessel.",
        quoted=f"The line is {line}.",
        mend="Name it under [columns] in a map, or list it under ignore, and load the file again.",
    )


def check_counts(records: FileRecords, first_row: "pd.Series[int]", entries: pd.DataFrame) -> None:
    """Warn of rows with no weight that seem to count fish in a column that is not read so."""
    if not is_long(records) or records.has("catch_number"):
        return
    columns = _sample(records, list(_unclaimed(records)))
    guess = guess_fields([COUNT], columns).get(COUNT.name)
    if guess is None:
        return
    counts = records.read(records.header.index(guess.column.header), COUNT)
    # On length rows, the weight may be on only one of them.
    catch = [first_row, records.frame.loc[first_row.index, "species"]]
    weight_kg = records.frame.loc[first_row.index, "catch_kg"].groupby(catch).transform("sum")
    records.warn_rows(
        (counts[first_row.index] > 0) & (weight_kg == 0) & ~first_row.index.isin(entries["source"]),
        "counts-not-read",
        "there is no weight, so none is taken to be caught; but a column seems to count fish.",
        quoted=f'The line is catch_number = "{guess.column.header}".',
        mend="If it does, name it under [columns] in a map, and load the file again.",
    )


def check_filter(records: FileRecords) -> None:
    """Warn of a `[where]` on the species or the catch, which loses the shots without it."""
    roles = records.columns
    of_catch = {*roles.catches.values(), *roles.counts.values()}
    for name in ("species", "catch_kg", "catch_number"):
        of_catch.update(roles.fields.get(name, []))
    n_columns = len(records.header)
    own_header = records.header[: n_columns - len(records.file_map.derived)]
    filtered = {
        place_of(name, own_header, roles, records.file_map, n_columns)
        for name in records.file_map.where
    }
    if records.left_out and filtered & of_catch:
        records.load.warn(
            "zeros-left-out",
            "[where] in the map chooses rows by their catch, so the shots that caught none of it "
            "are gone and catch rates are too high.",
            mend="Load all the species; an analysis chooses its own.",
        )


def note_likely_fields(records: FileRecords, covariates: list[str]) -> None:
    """Point out the covariates that may be a position, depth or duration, in an unstated unit."""
    lacking = [LOGBOOK.by_name[name] for name in _WORTH_A_NOTE if not records.has(name)]
    unclaimed = [name for name in _unclaimed(records) if name in covariates]
    for name, guess in guess_fields(lacking, _sample(records, unclaimed)).items():
        records.load.note(
            "field-left-as-covariate",
            f"A column that may be {name} is only a covariate; if it is that, say so, and give "
            "its unit, with --map.",
            quoted=f'The line under [columns] is {name} = "{guess.column.header}".',
        )


def _unclaimed(records: FileRecords) -> dict[str, int]:
    """Give the place of each covariate that the map does not name."""
    roles = records.columns
    return {name: place for name, place in roles.covariates.items() if place not in roles.named}


def _sample(records: FileRecords, covariates: list[str]) -> list[SampleColumn]:
    top = records.covariates.head(_SAMPLE_ROWS)
    places = records.columns.covariates
    return [SampleColumn(records.header[places[name]], top[name]) for name in covariates]
