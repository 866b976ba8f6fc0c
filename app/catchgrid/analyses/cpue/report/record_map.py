"""The captions of the maps of an index's records, which say how much of them a map lacks."""

from catchgrid.publish.findings import percent
from catchgrid.publish.results import Results


def records_caption(results: Results) -> str:
    """Say what the cells count, and how many records are in none of them."""
    cells = results.view("pub.cpue_record_grid")
    years = results.view("pub.cpue_year", ("year",))
    if cells.empty:
        # Without `cells_5deg` the records have no positions, and there is nothing to explain.
        is_placed = (years["cells_5deg"] > 0).any()
        if not is_placed or not results.run["confidential"]:
            return ""
        return (
            "No cell is shown: none is known to have enough vessels in a year, or an earlier "
            "release made the run."
        )
    text = f"The number of records in each {cells['size_deg'].iloc[0]:g}° cell."
    n_records = int(years["records"].sum())
    n_missing = n_records - int(cells["records"].sum())
    if n_missing <= 0:
        return text
    why = "no position"
    if results.run["confidential"]:
        why = "no position, or lie in a cell that is withheld as confidential in their year"
    return (
        f"{text} The map lacks {n_missing:,} of the {n_records:,} records "
        f"({percent(n_missing / n_records)}), which have {why}."
    )


def rates_caption(results: Results) -> str:
    """Say what the rates are, and why a cell with records may lack one."""
    rates = results.view("pub.cpue_record_grid")["cpue"]
    if rates.isna().all():
        return ""
    text = "Each cell's total catch over its total effort, before any standardising."
    if rates.notna().all():
        return text
    why = "some of its catch was not measured"
    if results.run["confidential"]:
        why = f"too few vessels made its catch, or none did, or {why}"
    return f"{text} A cell is blank if {why}."
