"""`load tac`: each species' total allowable catch for each year, whole or by area."""

import pandas as pd

from catchgrid_etl.errors import InputError
from catchgrid_etl.load.transaction import Load
from catchgrid_etl.logbooks.fields import TAC, Field
from catchgrid_etl.logbooks.market import note_unread_columns, reject_blanks
from catchgrid_etl.logbooks.reading.records import FileRecords
from catchgrid_etl.logbooks.reading.tables import read_records
from catchgrid_etl.logbooks.sale_totals import settle_species_totals
from catchgrid_etl.logbooks.store import store
from catchgrid_etl.logbooks.summary import summarise
from catchgrid_etl.logbooks.tac_areas import settle_areas
from catchgrid_etl.total_words import read_label
from catchgrid_etl.wording import listed

_IN_FORCE = """
    SELECT key ->> 'species', year, lower(area), tac_t
    FROM raw.tac JOIN clean.current_slice USING (slice_id) WHERE dataset = %s
"""
_MOST_LISTED = 6  # species and years, in a message


def write_tac(load: Load) -> None:
    """Read the load's file as TACs, and store them. Each species and year is a slice."""
    records = read_records(load, TAC)
    reject_blanks(records, "year", "species", "tac_t")
    frame = records.frame
    is_own_total = settle_species_totals(records)
    frame.loc[is_own_total, "area"] = ("Total " + frame["area"].fillna("")).str.strip()
    _settle_repeats(records)
    settle_areas(records)
    tacs = frame[frame["keep"]].astype({"year": int})
    slice_ids = [
        load.slice_id({"species": species.upper(), "year": year}, 1)
        for species, year in zip(tacs["species"], tacs["year"].tolist(), strict=True)
    ]
    load.check()
    _compare_with_earlier(load, tacs)
    rows = tacs[["line", "year", "species", "area", "tac_t"]].assign(slice_id=slice_ids)
    store(load.connection, "raw.tac", rows)
    wholes = tacs.drop_duplicates(["year", "species"])
    summarise(load, "tacs-read", "TAC", wholes, tacs["species"], f"{tacs['tac_t'].sum():,.0f} t")
    note_unread_columns(records)


def _settle_repeats(records: FileRecords) -> None:
    """Count once the rows that say the same, unless a column that is not read tells them apart."""
    frame = records.frame
    # Each region may have a row that is called just Subtotal.
    areas = frame["area"].dropna().unique()
    unadded = [area for area in areas if read_label(area) in (("subtotal", ""), ("part", ""))]
    kept = frame[frame["keep"] & ~frame["area"].isin(unadded)]
    keys = [kept["year"], kept["species"], kept["area"].str.casefold().fillna("")]
    for place, header in enumerate(records.header):
        if place in records.columns.taken | records.columns.named:
            continue
        labels = records.read(place, Field("", "text"))[kept.index]
        differs = labels.groupby(keys).transform("nunique") > 1
        if differs.any():
            parts = [records.header[each] for each in records.columns.fields.get("area", [])]
            area = ", ".join(f'"{each}"' for each in [*parts, header])
            raise InputError(
                f"{records.first_line(differs)}: rows of one species and year differ in "
                f'"{header}". If they are parts of one TAC, put area = [{area}] under [columns] in '
                "a map; if not, choose among them with [where], or list the column under ignore."
            )
    by_key = kept["tac_t"].groupby(keys)
    records.reject(
        by_key.transform("nunique") > 1,
        "another row gives a different TAC for this species, year and area; leave one row for each",
    )
    records.leave_out(by_key.cumcount() > 0, "repeats of an earlier row")


def _compare_with_earlier(load: Load, tacs: pd.DataFrame) -> None:
    """Warn of TACs that add to those in force, or that replace more areas than they cover."""
    found = load.connection.execute(_IN_FORCE, [load.options.dataset]).fetchall()
    earlier = pd.DataFrame(found, columns=["species", "year", "area", "tac_t"])
    earlier_by_key = dict(list(earlier.groupby(["species", "year"])))
    changes = []
    years = []
    for key, new in tacs.groupby([tacs["species"].str.upper(), "year"]):
        old = earlier_by_key.get(key)
        if old is None:
            continue
        old_t = old["tac_t"].sum()
        new_t = new["tac_t"].sum()
        lost_areas = set(old["area"].fillna("")) - set(new["area"].str.lower())
        if load.options.mode == "append":
            new_t += old_t
        elif load.options.mode != "replace" or new["area"].isna().any() or not lost_areas:
            continue
        changes.append(f"{key[0]} {key[1]} from {old_t:,.0f} t to {new_t:,.0f} t")
        years += new["year"].tolist()
    if not changes:
        return
    if load.options.mode == "append":
        code = "tac-added-to"
        detail = "These TACs are added to ones that are in force."
        mend = "If they are revisions and not increases, undo this load and leave out --append."
    else:
        code = "tac-areas-replaced"
        detail = "These TACs of some areas replace ones that may have covered others too."
        mend = "If the file only adds areas, undo this load and load it with --append."
    quoted = f"That takes {listed(changes, _MOST_LISTED)}."
    load.warn(code, detail, quoted=quoted, mend=mend, rows=len(years), years=years)
