"""The one line that each load says of what it read, in which a misreading shows at a glance."""

from collections.abc import Iterable

import pandas as pd

from catchgrid_etl.load.transaction import Load
from catchgrid_etl.wording import counted, listed


def summarise(
    load: Load, code: str, noun: str, rows: pd.DataFrame, species: Iterable[str], total: str
) -> None:
    """Note a load's count of records, range of dates, vessels, species and total.

    Args:
        load: The load to note it for.
        code: That of the finding.
        noun: What one record is called.
        rows: The records, with `year`, and `month`, `date` and `vessel` where they have them.
        species: The species that the file names.
        total: The whole amount with its unit, such as "1,200 kg".
    """
    names = sorted(set(species))
    parts = [f"Dates: {_date_range(rows)}."]
    if "vessel" in rows:
        parts.append(f"Vessels: {rows['vessel'].nunique():,}.")
    parts.append(f"Species: {len(names):,} ({listed(names) or 'none'}).")
    parts.append(f"Total: {total}.")
    load.note(code, f"The file has {counted(len(rows), noun)}.", quoted=" ".join(parts))


def _date_range(rows: pd.DataFrame) -> str:
    """Write the first and last day, month or year: the finest that every record has."""
    if "date" in rows and rows["date"].notna().all():
        ends = [f"{day:%Y-%m-%d}" for day in (rows["date"].min(), rows["date"].max())]
    elif "month" in rows and rows["month"].notna().all():
        months = (100 * rows["year"] + rows["month"]).astype(int)
        ends = [f"{month // 100}-{month % 100:02}" for month in (months.min(), months.max())]
    else:
        ends = [f"{year:.0f}" for year in (rows["year"].min(), rows["year"].max())]
    return " to ".join(dict.fromkeys(ends))
