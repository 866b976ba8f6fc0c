"""WCPFC's coverage table: each year's whole effort, with that of the cells that it withholds."""

import re

import numpy as np

from catchgrid_etl.commissions.columns import arrow_table
from catchgrid_etl.commissions.fleets import FleetReader, amounts
from catchgrid_etl.commissions.layout import FileLayout, LayoutMatch
from catchgrid_etl.errors import InputError
from catchgrid_etl.load import Load
from catchgrid_etl.postgres import scalar
from catchgrid_etl.reader import Table, arrays

_HOOKS_EACH = 100  # the table counts hooks in hundreds

COVERAGE = (
    FileLayout(
        "WCPFC coverage",
        "WCPFC",
        required={"year": "yy yr year", "whole": "hksall", "published": "hksreported"},
        constants={"gear": "LL", "unit": "hooks"},
        unused=".*",
    ),
    FileLayout(
        "WCPFC coverage",
        "WCPFC",
        required={"year": "yy yr year", "whole": "daysall", "published": "daysreported"},
        constants={"unit": "fishing_days"},
        unused=".*",
        gear_from_name={"wcpfc_s_": "PS", "wcpfc_p_": "BB", "wcpfc_g_": "GN"},
    ),
)


def write_coverage(load: Load, table: Table, match: LayoutMatch, gear: str | None) -> None:
    """Store a coverage table, with a slice for each year.

    `gear` is that of the strata that came with the table, if any did.
    """
    gear = match.constants.get("gear") or gear or _gear(load, table, match)
    unit = match.constants["unit"]
    unit_size = _HOOKS_EACH if unit == "hooks" else 1
    fleets = FleetReader(load, match)
    for rows in load.batches(table):
        years = fleets.years(rows)
        whole = amounts(rows, match.columns["whole"])
        rows.reject(np.isnan(whole), match.columns["whole"], "every row needs the whole effort")
        published = np.nan_to_num(amounts(rows, match.columns["published"]))
        slice_ids = [
            load.slice_id({"table": "coverage", "gear": gear, "year": year}, 1) if kept else 0
            for year, kept in zip(years.tolist(), rows.keep, strict=True)
        ]
        columns = {
            "slice_id": np.array(slice_ids, np.int64),
            "year": years,
            "gear": arrays.strings([gear] * len(rows)),
            "effort_unit": arrays.strings([unit] * len(rows)),
            "published_effort": published * unit_size,
            "whole_effort": whole * unit_size,
        }
        load.copy(("raw.effort_coverage", arrow_table(columns, rows.keep)))


def _gear(load: Load, table: Table, match: LayoutMatch) -> str:
    """Find the gear of a table of days that came alone, from --gear or else its name."""
    if load.options.gear:
        group = scalar(load.connection, "SELECT ref.code_of('gear', %s)", [load.options.gear])
        return str(group or load.options.gear.upper())
    for pattern, gear in match.layout.gear_from_name.items():
        if re.search(pattern, table.name.lower()):
            return gear
    raise InputError(f"{table.name}: does not say whose days these are; give --gear, such as PS.")
