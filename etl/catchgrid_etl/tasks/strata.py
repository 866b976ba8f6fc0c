"""From a load's staged Task II rows to its strata, with an account of the rows that were merged."""

from catchgrid_etl.load import Load
from catchgrid_etl.load.receipt import counted, some
from catchgrid_etl.postgres import column, records, scalar
from catchgrid_etl.tasks.layout import Layout

STAGED = "pg_temp.task2_staged"

# In ICCAT's data, the share of a dataset's school rows with a twin is either 100% or under 40%.
_REPEATED_FROM = 0.8
_DOUBTFUL_FROM = 0.5
# One set on each type of school is common, so a few such twins show nothing.
_FEWEST_TWINS_OF_SETS = 20


def begin_strata(load: Load) -> int:
    """Make the staging table, and give the id after which this load's strata come."""
    load.connection.execute(
        "CREATE TEMP TABLE task2_staged (LIKE raw.task2_stratum, facet smallint, school smallint) "
        "ON COMMIT DROP"
    )
    return int(scalar(load.connection, "SELECT coalesce(max(id), 0) FROM raw.task2_stratum"))


def merge_repeats(load: Load, layout: Layout) -> None:
    by_school, school_rows = _repeated_by_school(load)
    merged = scalar(load.connection, "SELECT raw.merge_repeats(%s::integer[])", [by_school])
    other = "catch unit" if layout.catches else "species or catch unit"
    load.screened("merged: same effort as the row of another school type", school_rows)
    load.screened(f"merged: same effort as the row of another {other}", merged - school_rows)
    if merged:
        load.notes.append(f"Rows that repeat another's effort, which is counted once: {merged:,}.")
    if unmatched := column(load.connection, "SELECT * FROM raw.unmatched_weights()"):
        load.warnings.append(
            f"In {some(unmatched)}, some cells have weights and numbers with different efforts. "
            "They are taken as separate records, and their effort is added up; check it."
        )


def join_halves(load: Load, halves: list[Layout]) -> None:
    has_catch = any("catch" in half.required for half in halves)
    merged, spare = scalar(
        load.connection, "SELECT ARRAY[merged, spare] FROM raw.join_halves(%s)", [has_catch]
    )
    load.screened("effort in a third unit, beside two that are kept", spare)
    load.screened("merged: same cell and period as another row", merged - spare)
    if spare:
        load.notes.append(f"Rows of effort left out, as their cell has two other units: {spare:,}.")
    if len(halves) == 1:
        load.warnings.append(
            f"This table has no {'effort' if has_catch else 'catch'}, and replaces any that was "
            "loaded. To have both, load one zip that holds IOTC's effort and catch tables."
        )
    else:
        load.layout = "IOTC effort and catch tables"
        load.notes[:] = [note for note in load.notes if "; skipped " not in note]


def recount_strata(load: Load, last_id: int) -> None:
    sizes = "SELECT slice_id, count(*) FROM raw.task2_stratum WHERE id > %s GROUP BY 1"
    load.recount(dict(load.connection.execute(sizes, [last_id]).fetchall()))
    load.connection.execute("DROP TABLE pg_temp.task2_staged")


def _repeated_by_school(load: Load) -> tuple[list[int], int]:
    """The series that write their effort again for each school type, and the rows that do so."""
    series: list[int] = []
    repeated: list[str] = []
    doubtful: list[str] = []
    rows = 0
    for dataset in records(load.connection, "SELECT * FROM raw.school_pairing()"):
        share = dataset["paired"] / dataset["row_count"]
        by_chance = "sets" in (dataset["unit"] or "") and dataset["paired"] < _FEWEST_TWINS_OF_SETS
        if share >= _REPEATED_FROM and not by_chance:
            series += dataset["series_ids"]
            repeated.append(dataset["label"])
            rows += dataset["repeats"]
        elif share >= _DOUBTFUL_FROM:
            doubtful.append(dataset["label"])
    if repeated:
        load.notes.append(
            f"Effort is repeated for each school type in {counted(len(repeated), 'dataset')}: "
            f"{some(repeated, 4)}."
        )
    if doubtful:
        load.warnings.append(
            f"In {some(doubtful)}, many rows have the same effort as a row of another school type, "
            "but too few to show that it is repeated. Their effort is added up; check it."
        )
    return series, rows
