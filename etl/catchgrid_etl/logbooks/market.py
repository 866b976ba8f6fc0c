"""`load market` and `load tac`."""

import numpy as np
import pandas as pd

from catchgrid_etl.load.transaction import Load
from catchgrid_etl.logbooks import timing
from catchgrid_etl.logbooks.fields import MARKET, TAC
from catchgrid_etl.logbooks.records import Records, read_records
from catchgrid_etl.logbooks.slices import Slicing, slice_rows
from catchgrid_etl.logbooks.store import store
from catchgrid_etl.wording import listed

_SLICING = Slicing("market", "species", "sale")
_ODD_PRICE_RATIO = 20
_DISAGREEING_SHARE = 0.1


def write_market(load: Load) -> None:
    records = read_records(load, MARKET)
    timing.settle_dates(records)
    frame = records.frame
    if not records.has("kg"):
        _weigh_by_value(records)
    _require(records, "date", "species", "kg")
    frame["date"] = frame["date"].dt.normalize()
    _check_prices(records)
    sales = frame[frame["keep"]]
    slices = slice_rows(load, _SLICING, sales)
    columns = ["line", "date", "species", "kg", "price", "value"]
    store(load.connection, "raw.market_sale", sales[columns].assign(slice_id=slices))
    load.connection.execute("CALL raw.analyse_logbooks('market')")
    records.remark(
        sales.duplicated(columns[1:]), "the sale is the same as an earlier one; both are kept."
    )
    _name_unread_columns(records)


def write_tac(load: Load) -> None:
    records = read_records(load, TAC)
    _require(records, "year", "species", "tac_t")
    frame = records.frame
    kept = frame[frame["keep"]]
    records.reject(
        kept.groupby(["year", "species"])["tac_t"].transform("nunique") > 1,
        "another row gives a different TAC for this species and year; leave one row for each",
    )
    kept = frame[frame["keep"]]
    tacs = kept.drop_duplicates(["year", "species"]).astype({"year": int})
    if len(tacs) < len(kept):
        load.screened("repeats of an earlier row", len(kept) - len(tacs))
    slices = [
        load.slice_id({"species": species.upper(), "year": year}, 1)
        for species, year in zip(tacs["species"], tacs["year"].tolist(), strict=True)
    ]
    columns = ["line", "year", "species", "tac_t"]
    store(load.connection, "raw.tac", tacs[columns].assign(slice_id=slices))
    _name_unread_columns(records)


def _require(records: Records, *names: str) -> None:
    for name in names:
        records.reject(records.frame[name].isna(), f"{name} is blank; every row needs one")


def _weigh_by_value(records: Records) -> None:
    frame = records.frame
    kg = frame["value"] / frame["price"]
    known = np.isfinite(kg) & (kg >= 0)
    records.reject(~known, "its value and price give no weight")
    frame["kg"] = kg.where(known)
    records.load.notes.append(f"{records.name}: weights are taken as value over price.")


def _check_prices(records: Records) -> None:
    frame = records.frame
    from_value = (frame["value"] / frame["kg"]).replace([np.inf, -np.inf], np.nan)
    price = frame["price"].fillna(from_value)
    records.remark(
        ~(price > 0) & (frame["kg"] > 0),
        "there is no price above zero; the sale counts in the day's volume but not in its price.",
        warn=True,
    )
    thousandfold = (from_value / frame["price"] / 1000 - 1).abs() < _DISAGREEING_SHARE
    records.remark(
        thousandfold,
        "the value is 1,000 times the price times the weight, as when 2.191 stands for 2,191 kg or "
        "weights are in tonnes. The weight is used as filed; to take it from value and price "
        "instead, list its column under ignore in a map.",
        warn=True,
    )
    gap = (from_value - frame["price"]).abs()
    records.remark(
        ~thousandfold & (gap > _DISAGREEING_SHARE * frame["price"].abs()),
        "the value is not the price times the weight; the price and weight are used as filed.",
        warn=True,
    )
    positive = price.where(price > 0)
    ratio: pd.Series[float] = positive / positive.groupby(frame["species"]).transform("median")
    records.remark(
        (ratio > _ODD_PRICE_RATIO) | (ratio < 1 / _ODD_PRICE_RATIO),
        f"the price is over {_ODD_PRICE_RATIO} times above or below the species' median; it is "
        "used as filed, so check it.",
        warn=True,
    )


def _name_unread_columns(records: Records) -> None:
    taken = records.columns.taken
    if unread := [name for place, name in enumerate(records.header) if place not in taken]:
        records.load.notes.append(f"{records.name}: not read: {listed(unread)}.")
