"""`load logbook`: read the shots, store them, and say how they were read."""

import json

import numpy as np
import pandas as pd

from catchgrid_etl.load.transaction import Load
from catchgrid_etl.logbooks import instants, timing
from catchgrid_etl.logbooks.fields import LOGBOOK
from catchgrid_etl.logbooks.names import name_key, vessel_likeness
from catchgrid_etl.logbooks.reading.labels import KEYED_FIELDS
from catchgrid_etl.logbooks.reading.records import FileRecords
from catchgrid_etl.logbooks.reading.tables import read_records
from catchgrid_etl.logbooks.shots import doubts, passed_over, places, repeats, two_tables
from catchgrid_etl.logbooks.shots.gather import DETAILS, LoggedShots, find_shots, join_shots
from catchgrid_etl.logbooks.slices import Slicing, slice_rows
from catchgrid_etl.logbooks.store import store
from catchgrid_etl.logbooks.summary import summarise
from catchgrid_etl.postgres import scalar
from catchgrid_etl.reader import column_key
from catchgrid_etl.wording import counted, listed

_SLICING = Slicing(kind="logbook", owner="vessel", noun="shot", owner_key=name_key)
_STORED_COLUMNS = ["line", "shot_id", "trip", "vessel", "date", "year", "month", *DETAILS]
# A judgement: a coarse coastline puts some shots on land, but not more than this share.
_MOST_ON_LAND_SHARE = 0.5
_MOST_LISTED_COVARIATES = 20

_PLACE_COUNTS = """
    SELECT count(*) FILTER (WHERE p.ocean = 'land') AS on_land,
           count(p.ocean) AS placed,
           count(p.period) FILTER (WHERE s.period IS NULL) AS period_worked_out
    FROM raw.shot s JOIN raw.shot_place p ON p.shot = s.id WHERE s.load_id = %s
"""


def write(load: Load) -> None:
    """Read the load's file as a logbook, with any catch table, and store its shots."""
    if load.options.catch:
        records, catch_records = two_tables.read_both(load, load.options.catch)
        timing.settle_dates(catch_records)
        instants.settle_instants(catch_records)
        catch_records.frame["date"] = catch_records.frame["date"].dt.normalize()
    else:
        records = catch_records = read_records(load, LOGBOOK)
    timing.drop_placeholder_dates(records)
    timing.settle_dates(records)
    records.reject(
        records.frame["year"].isna(),
        "it has no date or year; every shot needs one. If such rows are not shots, keep only the "
        'others in a map, with a line such as activity = ["FIS"] under [where]',
    )
    own_zone = instants.settle_instants(records)
    as_filed = records.frame.copy()
    timing.settle_times(records)
    places.settle_positions(records)
    places.settle_depths(records)
    places.settle_periods(records)
    logged = join_shots(records, catch_records) if load.options.catch else find_shots(records)
    load.layout = logged.layout

    slice_ids = slice_rows(load, _SLICING, logged.shots)
    time_zone = own_zone or _time_zone(records)
    load.connection.execute(
        "INSERT INTO raw.logbook (load_id, species, covariates, has_depth, time_zone) "
        "VALUES (%s, %s, %s, %s, %s)",
        [load.id, logged.species, list(logged.covariates), records.has("depth_m"), time_zone],
    )
    _store_shots(load, logged, pd.Series(slice_ids, logged.shots.index))
    load.connection.execute("CALL raw.analyse_logbooks('shots')")
    load.connection.execute("CALL raw.place_shots(%s)", [load.id])

    covariates = [str(name) for name in logged.covariates]
    _describe_shots(records, logged)
    passed_over.note_likely_fields(records, covariates)
    repeats.check_renumbered(records, logged.shots, logged.catches)
    doubts.check_codes(records, as_filed, covariates)
    doubts.check_catch_codes(catch_records)
    doubts.check_measures(records, logged.shots, logged.covariates)
    doubts.check_weights(records, logged.shots, logged.catches)
    _describe_places(records, time_zone)


def _time_zone(records: FileRecords) -> str | None:
    """Name the zone of the file's times. None stands for ship's time, which follows longitude."""
    headers = [records.header[place] for place in records.columns.fields.get("time", [])]
    is_eflalo = column_key("LE_STIME") in map(column_key, headers)
    default = "UTC" if is_eflalo else "local"
    zone = records.file_map.time_zone or default
    return None if zone == "local" else zone


def _store_shots(load: Load, logged: LoggedShots, slice_ids: "pd.Series[int]") -> None:
    """Give the shots ids, and store them with their catches and the keys of their names."""
    # Loads take turns, so the next ids are free.
    last_id: int = scalar(load.connection, "SELECT coalesce(max(id), 0) FROM raw.shot")
    ids = pd.Series(np.arange(len(slice_ids)) + last_id + 1, slice_ids.index)
    shots = logged.shots[_STORED_COLUMNS].astype({"year": "Int64", "month": "Int64"})
    shots = shots.rename(columns={"time": "start_hour"}).assign(
        id=ids, slice_id=slice_ids, load_id=load.id, covariates=_as_json(logged.covariates)
    )
    store(load.connection, "raw.shot", shots)
    first_rows = logged.catches["row"]
    catches = logged.catches[["species", "kg", "number", "present"]].assign(
        shot=ids[first_rows].to_numpy(), slice_id=slice_ids[first_rows].to_numpy()
    )
    store(load.connection, "raw.shot_catch", catches)
    names = [
        (load.id, field, spelling, name_key(spelling), vessel_likeness(spelling))
        for field in KEYED_FIELDS
        for spelling in shots[field].dropna().unique()
    ]
    if names:
        columns = ["load_id", "field", "spelling", "key", "likeness"]
        store(load.connection, "raw.logbook_name", pd.DataFrame(names, columns=columns))


def _as_json(covariates: pd.DataFrame) -> list[str] | str:
    """Write each shot's covariates as an object, without the blank ones."""
    if covariates.columns.empty:
        return "{}"
    names = list(covariates)
    rows = np.where(covariates.isna(), np.array(None), covariates.to_numpy(object)).tolist()
    objects = []
    for row in rows:
        filled = {name: value for name, value in zip(names, row, strict=True) if value is not None}
        objects.append(json.dumps(filled))
    return objects


def _describe_shots(records: FileRecords, logged: LoggedShots) -> None:
    total = _total_catch(logged.catches)
    summarise(records.load, "shots-read", "shot", logged.shots, logged.species, total)
    if not logged.covariates.columns.empty:
        names = listed(logged.covariates, _MOST_LISTED_COVARIATES)
        records.load.note(
            "covariates-read", "Other columns are covariates.", quoted=f"They are {names}."
        )
    if not records.has("vessel"):
        records.load.note(
            "no-vessels", "No vessels are named, so these shots cannot fill a published grid cell."
        )


def _total_catch(catches: pd.DataFrame) -> str:
    """Write the total in each measure that the file has, and how many catches it leaves out."""
    totals = []
    for measure, unit, verb in (("kg", "kg", "weighed"), ("number", "fish", "counted")):
        amounts = catches[measure]
        if amounts.notna().any():
            totals.append(f"{amounts.sum():,.0f} {unit}")
            if amounts.isna().any():
                totals[-1] += f" ({amounts.isna().sum():,} of {len(amounts):,} catches not {verb})"
    return " and ".join(totals) or "no catch that was weighed or counted"


def _describe_places(records: FileRecords, time_zone: str | None) -> None:
    """Report what the database made of the positions and times, once it has placed the shots."""
    load = records.load
    counts = load.connection.execute(_PLACE_COUNTS, [load.id]).fetchall()[0]
    n_on_land, n_placed, n_periods = counts
    if n_on_land > _MOST_ON_LAND_SHARE * n_placed:
        # A fault that puts most positions on land has moved the others too.
        placed = records.kept(records.frame["lon"].notna() & records.frame["lat"].notna())
        load.warn(
            "positions-on-land",
            f"{n_on_land:,} of {n_placed:,} positions are on land.",
            mend="Check that lon and lat are not swapped or unsigned; a map can set "
            'lat = "degrees_south" or lon = "degrees_west" under [units].',
            rows=int(placed.sum()),
            years=records.years_of(placed),
            share=float(placed.mean()),
        )
    elif n_on_land:
        detail = f"The coastline in use puts {counted(n_on_land, 'shot')} on land."
        load.note("some-positions-on-land", detail, rows=n_on_land)
    if n_periods:
        clock = time_zone or "ship's time, by longitude"
        load.note(
            "periods-worked-out",
            f"Day, night or mixed was worked out for {counted(n_periods, 'shot')}, taking times "
            f"as {clock}; time_zone in a map sets that.",
            rows=n_periods,
        )
