"""Telling which shots a covariate has no value for, after a load of either."""

from catchgrid_etl.load.transaction import Load
from catchgrid_etl.wording import counted, year_spans

# The covariates of the default dataset serve the others.
_GAPS = """
    WITH covariate AS (
        SELECT DISTINCT name FROM clean.covariate_slice
        WHERE dataset IN (%(dataset)s, 'default') AND (%(is_logbook)s OR load_id = %(load)s)
    ), yearly AS (
        SELECT name, year, count(*) AS shots, count(*) FILTER (WHERE NOT mapped ? name) AS blank
        FROM covariate, clean.shot
        WHERE dataset = %(dataset)s AND (NOT %(is_logbook)s OR load_id = %(load)s)
        GROUP BY name, year
    )
    SELECT name, sum(shots)::bigint, sum(blank)::bigint, array_agg(year) FILTER (WHERE blank > 0)
    FROM yearly GROUP BY name HAVING sum(blank) > 0 ORDER BY name
"""


def note_covariate_gaps(load: Load, *, is_logbook: bool) -> None:
    """Count the shots that are left without a value of each covariate.

    It is no warning, since the next file may fill the gap, and a load's warnings stand.
    """
    given = {"dataset": load.options.dataset, "load": load.id, "is_logbook": is_logbook}
    for name, n_shots, n_blank, years in load.connection.execute(_GAPS, given).fetchall():
        load.note(
            "covariate-gaps",
            f"{name} is blank for {n_blank:,} of {counted(n_shots, 'shot')}, in "
            f"{year_spans(years)}: it has no value for their place, month or year.",
        )
