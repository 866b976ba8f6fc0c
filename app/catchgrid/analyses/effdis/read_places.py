"""The query for ICCAT's catch distribution, which places the effort of flags without Task II."""

import pandas as pd

from catchgrid.analyses.effdis.prepare.fleets import label_rows
from catchgrid.analyses.effdis.settings import EffdisSettings
from catchgrid.runner.context import Context

# CATDIS files every other gear as OT.
_NAMED_GEARS = ("BB", "GN", "HL", "HP", "LL", "PS", "RR", "TP", "TR", "TW")

# Cells on land or in another ocean have no region, and are left out.
_CATDIS = """
    SELECT flag, fleet, asked.gear, ocean AS region, year, coalesce(quarter, 0) AS quarter,
        CASE WHEN species = ANY(%(species)s) THEN species ELSE '' END AS species, cell_id, tonnes
    FROM clean.catdis
        JOIN unnest(%(gears)s::text[], %(filed_as)s::text[]) AS asked (gear, filed_as)
            ON catdis.gear = asked.filed_as
        JOIN ref.cell ON cell.id = cell_id
    WHERE dataset = %(dataset)s AND source = %(source)s AND tonnes > 0
        AND ocean IN ('atlantic', 'mediterranean')
        AND (cardinality(%(flags)s::text[]) = 0 OR flag = ANY(%(flags)s))
    ORDER BY load_id, line"""


def read_catdis(settings: EffdisSettings, context: Context) -> pd.DataFrame:
    """Read the flags' catch by 5° cell, in all years; no rows if none is loaded.

    Returns rows of flag, fleet, region, year, quarter, species, cell_id and tonnes. The fleet is
    named as it will be raised, the quarter is 0 where the file is by year, and every species that
    is not raised is named "".
    """
    gear_of: dict[str, str] = {}
    for gear in (settings.gear, *(gear for group in settings.groups for gear in group.gears)):
        gear_of.setdefault(gear if gear in _NAMED_GEARS else "OT", gear)
    values = {
        "dataset": settings.dataset,
        "source": settings.source,
        "flags": list(settings.flags),
        "species": list(settings.species),
        "gears": list(gear_of.values()),
        "filed_as": list(gear_of),
    }
    return label_rows(context.read(_CATDIS, values), settings)
