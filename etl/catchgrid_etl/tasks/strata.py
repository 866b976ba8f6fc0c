"""From a load's Task II rows to its strata, with an account of the rows that were merged."""

from catchgrid_etl.load import Load
from catchgrid_etl.load.receipt import counted, some
from catchgrid_etl.postgres import records, scalar
from catchgrid_etl.tasks.layout import Layout

# In ICCAT's data, the share of a dataset's rows that have a twin is either 100% or under 20%.
_REPEATED_FROM = 0.8
_DOUBTFUL_FROM = 0.5
# One set on each type of school is common, so a few such twins show nothing.
_FEWEST_TWINS_OF_SETS = 20


def build_strata(load: Load, layout: Layout) -> None:
    connection = load.connection
    by_school, school_rows = _repeated_by_school(load) if layout.repeats_effort else ([], 0)
    last_id = scalar(connection, "SELECT coalesce(max(id), 0) FROM raw.task2_stratum")
    connection.execute("SELECT raw.build_strata(%s, %s::integer[])", [load.id, by_school])
    sizes = connection.execute(
        "SELECT slice_id, count(*) FROM raw.task2_stratum WHERE id > %s GROUP BY 1", [last_id]
    ).fetchall()
    load.recount(dict(sizes))
    merged = load.rows_read - load.rows_rejected - sum(size for _, size in sizes)
    if layout.repeats_effort:
        other = "catch unit" if layout.catches else "species or catch unit"
        load.screened("merged: same effort as another school type's row", school_rows)
        load.screened(f"merged: same effort as the row of another {other}", merged - school_rows)
    if merged:
        load.notes.append(
            f"{counted(merged, 'row')} repeat another's effort, which is counted once."
        )


def _repeated_by_school(load: Load) -> tuple[list[int], int]:
    """The series that write their effort again for each school type, and the rows that do so."""
    series: list[int] = []
    repeated: list[str] = []
    doubtful: list[str] = []
    rows = 0
    for dataset in records(load.connection, "SELECT * FROM raw.school_pairing(%s)", [load.id]):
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
