"""What a load passes over: covariates that seem to be fields, and shots that a filter loses."""

import re

import pandas as pd

from catchgrid_etl.errors import InputError
from catchgrid_etl.logbooks.fields import COUNT, LOGBOOK
from catchgrid_etl.logbooks.maps.columns import place_of
from catchgrid_etl.logbooks.reading.plain_columns import plain_place
from catchgrid_etl.logbooks.reading.records import FileRecords
from catchgrid_etl.logbooks.shots.repeats import is_detailed
from catchgrid_etl.logbooks.starter.guesses import guess_fields
from catchgrid_etl.logbooks.starter.sample import SampleColumn
from catchgrid_etl.reader import column_key
from catchgrid_etl.wording import listed

# The fields that a result is the poorer without.
_WORTH_A_NOTE = ("lon", "lat", "depth_m", "duration_h")
_SAMPLE_ROWS = 2000
# Judgements. A file has a row for each species, and not for each shot, if this share of its rows
# are like an earlier one but for a label, and each label is used this many times on average.
_FURTHER_ROW_SHARE = 0.2
_FEWEST_USES_OF_LABEL = 3
# Judgements. A label may come twice in a shot, as for two grades, or be blank, as for an empty
# shot, in these shares of the rows. A column with so many values tells shots apart as a time does.
_REPEATED_LABEL_SHARE = 0.05
_BLANK_LABEL_SHARE = 0.3
_FEWEST_TELLING_VALUES = 20
_COUNT_WORDS = "no?s?|nr|nb|num|numbers?|counts?|cnt|pcs|pieces|fish|ind|antall?|anzahl|numero"
# Judgements. Under any header, a column counts fish if it is above zero for this share of the
# weights, and its ranks follow theirs this closely in at least so many rows.
_COUNTED_SHARE = 0.95
_COUNT_CORRELATION = 0.7
_FEWEST_COUNTED = 20


def check_species(records: FileRecords, alike: "pd.Series[int]") -> None:
    """Refuse a lone column of catch if the rows of a shot are told apart by a column of labels.

    `alike` gives the rows of one shot the same number.
    """
    roles = records.columns
    if records.has("species") or len({*roles.catches, *roles.counts}) > 1:
        return
    if roles.is_wide and records.file_map.repeats:
        return
    if "duration_h" in records.frame and not _has_telling_covariate(records, alike):
        alike = alike[is_detailed(records.frame)[alike.index]]
    if not alike.duplicated().mean() > _FURTHER_ROW_SHARE:
        return
    for name, place in _unclaimed(records).items():
        labels = records.covariates.loc[alike.index, name].dropna()
        is_filled = len(labels) >= (1 - _BLANK_LABEL_SHARE) * len(alike)
        is_label = is_filled and labels.nunique() * _FEWEST_USES_OF_LABEL <= len(labels)
        # A number that never exceeds a shot's rows only counts them, as hauls 1, 2 and 3 of a day.
        is_serial = labels.dtype.kind == "f" and labels.max() <= alike.value_counts().max()
        is_repeat = pd.concat([alike[labels.index], labels], axis=1).duplicated()
        if is_label and not is_serial and is_repeat.mean() <= _REPEATED_LABEL_SHARE:
            raise _species_error(records, records.header[place], labels)


def _has_telling_covariate(records: FileRecords, alike: "pd.Series[int]") -> bool:
    """Tell whether a measure such as a depth, under any header, shows alike rows to be one shot."""
    measures = records.covariates.loc[alike.index].select_dtypes("number")
    measures = measures.loc[:, measures.nunique() >= _FEWEST_TELLING_VALUES]
    # A vessel's length, or a day's weather, is the same on all of a day's shots too.
    of_shot = measures.groupby(alike).nunique().max() <= 1
    for name in ("vessel", "date"):
        of_shot &= measures.groupby(records.frame[name][alike.index]).nunique().max() > 1
    return bool(of_shot.any())


def _species_error(records: FileRecords, header: str, labels: "pd.Series[str]") -> InputError:
    roles = records.columns
    lines = f'species = "{header}"'
    otherwise = "name it under [constants]"
    if roles.is_wide:
        field = "catch_kg" if roles.catches else "catch_number"
        amount = records.header[min((roles.catches or roles.counts).values())]
        lines += f' and {field} = "{amount}", in place of any list of species,'
        otherwise = 'put repeats = "add"'
    return InputError(
        f"{records.name}: no column is known to be the species, but the rows of one shot differ "
        f"in {header} ({listed(labels.unique(), 4)}). If that is the species, put {lines} under "
        f"[columns] in a map; if the catch is all of one species, {otherwise}."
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
    roles = records.columns
    first_row = first_row[~records.is_emptied[first_row.index]]
    rows = first_row.index
    # By our name for the count that is lacking: the weights, and the entries that they gave.
    weighed = {
        f"n_{name}": (records.catches.loc[rows, name], entries[entries["species"] == name])
        for name in roles.catches
        if name not in roles.counts
    }
    if not roles.is_wide and not records.has("catch_number"):
        # On length rows, the weight may be on only one of them.
        by_catch = records.frame.loc[rows, "catch_kg"].groupby(
            [first_row, records.frame.loc[rows, "species"]]
        )
        weighed["catch_number"] = (by_catch.transform("sum"), entries)
    is_lost = pd.Series(False, rows)
    lines = []
    for name, place in _unclaimed(records).items():
        counts = records.covariates.loc[rows, name]
        if counts.dtype.kind != "f" or (counts % 1 > 0).any():
            continue
        for ours, (kg, own_entries) in weighed.items():
            if not _is_count(SampleColumn(records.header[place], counts), ours, kg):
                continue
            is_unweighed = (counts > 0) & ~(kg > 0) & ~rows.isin(own_entries["source"])
            if is_unweighed.any():
                is_lost |= is_unweighed
                lines.append(f'{ours} = "{records.header[place]}"')
    records.warn_rows(
        is_lost,
        "counts-not-read",
        "there is no weight, so none is taken to be caught; but a column seems to count fish.",
        quoted=f"The line is {listed(lines)}.",
        mend="If it does, name it under [columns] in a map, and load the file again.",
    )


def _is_count(column: SampleColumn, ours: str, kg: "pd.Series[float]") -> bool:
    """Tell by its header, or else its values, whether a column counts the fish that `kg` weighs."""
    if ours == "catch_number":
        if guess_fields([COUNT], [SampleColumn(column.header)]):
            return True
    else:
        species = re.escape(column_key(ours.removeprefix("n_")))
        either_order = f"{species}({_COUNT_WORDS})|({_COUNT_WORDS})(of)?{species}"
        if re.fullmatch(either_order, column_key(column.header)):
            return True
    has_fish = column.values.astype(float) > 0
    # Effort rises with the catch too, but is never nothing.
    if has_fish.all() or not has_fish[kg > 0].mean() >= _COUNTED_SHARE:
        return False
    both = pd.concat([column.values, kg], axis=1)[has_fish & (kg > 0)]
    if len(both) < _FEWEST_COUNTED or (has_fish & ~(kg > 0)).sum() > len(both):
        return False
    return bool(both.corr("spearman").to_numpy()[0, 1] >= _COUNT_CORRELATION)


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
        if name not in records.catch_filters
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
