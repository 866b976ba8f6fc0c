"""Rows that repeat others as a total: of species in sales or TACs, and of ports or grades."""

from itertools import accumulate

import numpy as np
import pandas as pd

from catchgrid_etl.logbooks.fields import Field
from catchgrid_etl.logbooks.reading.records import FileRecords
from catchgrid_etl.total_words import Label, label_key, read_label
from catchgrid_etl.wording import listed

# Judgements. A total is within this share of the sum of its rounded parts. One that is not called
# so must be that in this share of its rows, and on this many dates with several parts.
_ROUNDING_SHARE = 0.005
_AGREEING_SHARE = 0.8
_FEWEST_AGREEING = 3
_SALE_KEYS = ["species", "year", "month", "date"]
_MEND = "Check them, and choose the rows that add up with [where] in a map."


def settle_species_totals(records: FileRecords) -> "pd.Series[bool]":
    """Leave out totals of all species, and file a row such as "COD Total" under its species.

    Returns which rows are of the second sort.
    """
    frame = records.frame
    species = frame["species"]
    labels = {name: read_label(name) for name in species[frame["keep"]].unique()}
    plain = {label_key(name): name for name in labels if labels[name].kind == "plain"}
    sums = {name: label for name, label in labels.items() if label.kind != "plain"}
    # ALL and TOT may also be the codes of species, so they must come to the others' sum.
    amounts = frame.loc[frame["keep"], "kg" if "kg" in frame else "tac_t"].groupby(species).sum()
    plain_sum = amounts.drop(list(sums)).sum()
    codes = [name for name in sums if sums[name].kind == "doubtful"]
    codes = [name for name in codes if not _agrees(plain_sum, amounts[name])]
    sums = {name: sums[name] for name in sums if name not in codes or amounts[name] > plain_sum}

    bare = [name for name, label in sums.items() if not label.of and label.kind != "part"]
    of_all = [name for name in bare if name not in codes]
    if len(of_all) < len(labels):
        is_sum = species.isin(of_all)
        records.note_rows(is_sum, "totals-left-out", "the species is a total, so it is left out.")
        records.leave_out(is_sum, "totals of all species")
    own = {
        name: plain[label.of]
        for name, label in sums.items()
        if label.of in plain and label.kind != "part"
    }
    groups = [name for name in sums if plain and name not in of_all and name not in own]
    records.warn_rows(
        species.isin(groups),
        "total-counted-as-species",
        "the species is named like a total or a part of others, but is kept as one of its own.",
        quoted=f"It is {listed(groups)}.",
        mend="If other rows count the same fish, leave it out with [where] in a map.",
    )
    is_own = records.kept(species.isin(own))
    frame["species"] = species.replace(own)
    return is_own


def leave_out_sums(records: FileRecords) -> None:
    """Count once the sales that are filed both by port, grade or the like, and as their total."""
    frame = records.frame
    sale = frame.groupby(_SALE_KEYS, dropna=False).ngroup()
    # The species as it was filed, since a map may give "Cod 1" and "Cod total" one code.
    places = [place for place in range(len(records.header)) if place not in records.columns.taken]
    for place in places + records.columns.fields.get("species", []):
        texts = records.read(place, Field("", "text")).fillna("")
        rows = pd.DataFrame({"sale": sale, "kg": frame["kg"], "text": texts})[frame["keep"]]
        rows = rows[rows.groupby("sale")["text"].transform("nunique") > 1]
        labels = {text: read_label(text) for text in rows["text"].unique()}
        marked = [text for text, label in labels.items() if label.kind != "plain"]
        if marked:
            has_mark = rows["text"].isin(marked).groupby(rows["sale"]).transform("any")
            _leave_out_named(records, records.header[place], rows[has_mark], labels)
        _leave_out_unnamed(records, records.header[place], rows[records.frame["keep"][rows.index]])


def _leave_out_named(
    records: FileRecords, header: str, rows: pd.DataFrame, labels: dict[str, Label]
) -> None:
    """Settle each species and date in which one column calls some rows a total or a part."""
    kg = rows["kg"].to_numpy()
    texts = rows["text"].tolist()
    is_spare = np.zeros(len(rows), np.bool_)
    differs = np.zeros(len(rows), np.bool_)
    for positions in rows.groupby("sale").indices.values():
        own = [int(row) for row in positions]
        parts = [row for row in own if labels[texts[row]].kind == "plain"]
        within = [row for row in own if labels[texts[row]].kind == "part"]
        sums = [row for row in own if labels[texts[row]].kind not in ("plain", "part")]
        wholes = [row for row in sums if labels[texts[row]] == Label("total")]
        is_spare[within] = bool(parts or sums)
        if not parts:
            # Total North and Total South are the parts of a grand total.
            parts = [row for row in sums if row not in wholes]
            sums = wholes
        if not parts:
            continue
        parts_kg = kg[parts].tolist()
        # Totals by grade and by port each come to the whole, though their parts lie apart.
        if _agrees(sum(parts_kg), kg[sums].sum()):
            is_spare[sums] = True
            continue
        for row in sums:
            is_sum = _is_run(kg[row], parts_kg)
            is_all = labels[texts[row]].kind == "doubtful"
            # A grade called All that is lighter than another is the unsorted fish.
            if is_all and not is_sum and kg[row] < max(parts_kg):
                continue
            is_spare[row] = True
            differs[row] = not is_sum
        largest = max(sums, key=lambda row: kg[row], default=None)
        if largest is not None and differs[largest] and kg[largest] > sum(parts_kg):
            # Some parts are not listed, as when they are confidential.
            is_spare[own] = True
            is_spare[largest] = False
    records.warn_rows(
        pd.Series(differs, rows.index),
        "sales-total-differs",
        "a total is not the sum of the other sales of its species and date. It is used in their "
        "place if it is heavier than them all, and is otherwise left out.",
        quoted=f"It is marked in {header}.",
        mend=_MEND,
    )
    spare = pd.Series(is_spare, rows.index)
    records.note_rows(spare, "totals-left-out", "the sale is counted by other rows, and left out.")
    records.leave_out(spare, "sales that other rows count")


def _leave_out_unnamed(records: FileRecords, header: str, rows: pd.DataFrame) -> None:
    """Leave out a port or grade, whatever it is called, that is nearly always the others' sum."""
    by_sale = rows.groupby("sale")["kg"]
    others_kg = by_sale.transform("sum") - rows["kg"]
    agrees = ((rows["kg"] - others_kg).abs() <= _ROUNDING_SHARE * rows["kg"]) & (others_kg > 0)
    is_telling = agrees & ((rows["kg"] > 0).groupby(rows["sale"]).transform("sum") > 2)
    is_total = agrees.groupby(rows["text"]).mean() >= _AGREEING_SHARE
    is_total &= is_telling.groupby(rows["text"]).sum() >= _FEWEST_AGREEING
    if not is_total.any():
        return
    name = is_total.idxmax()
    spare = (rows["text"] == name) & (others_kg > 0)
    records.warn_rows(
        spare,
        "sales-total-inferred",
        "a sale weighs as much as the others of its species and date, so it is taken as their "
        "total and left out.",
        quoted=f'Its {header} is "{name}".',
        mend="If it is a total, leave it out with [where] in a map. If it is not, load it from a "
        "file of its own with --append.",
    )
    records.leave_out(spare, "sales that other rows count")


def _is_run(total_kg: float, parts_kg: list[float]) -> bool:
    """Say whether some parts that are next to each other come to a total."""
    runs = (accumulate(parts_kg[start:]) for start in range(len(parts_kg)))
    return any(_agrees(sum_kg, total_kg) for run in runs for sum_kg in run)


def _agrees(sum_kg: float, total_kg: float) -> bool:
    return abs(sum_kg - total_kg) <= _ROUNDING_SHARE * total_kg
