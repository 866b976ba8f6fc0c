"""`load market`: sales by the day, the month or the year."""

import numpy as np
import pandas as pd

from catchgrid_etl.load.transaction import Load
from catchgrid_etl.logbooks import sale_periods, sale_totals, timing
from catchgrid_etl.logbooks.fields import MARKET
from catchgrid_etl.logbooks.reading.records import FileRecords
from catchgrid_etl.logbooks.reading.tables import read_records
from catchgrid_etl.logbooks.slices import Slicing, slice_rows
from catchgrid_etl.logbooks.store import store
from catchgrid_etl.logbooks.summary import summarise
from catchgrid_etl.wording import listed

_SLICING = Slicing(kind="market", owner="species", noun="sale")
_SALE_COLUMNS = ["date", "species", "kg", "price", "value"]
# A judgement: a price this many times above or below its species' median is likely a slip.
_ODD_PRICE_RATIO = 20
# A judgement: value over weight may differ from the price by this share, through rounding or fees.
_PRICE_TOLERANCE = 0.1


def write_market(load: Load) -> None:
    """Read the load's file as market sales, and store them."""
    records = read_records(load, MARKET)
    if records.has("year_month"):
        sale_periods.split_year_months(records)
    timing.settle_dates(records)
    frame = records.frame
    if not records.has("kg"):
        _weigh_by_value(records)
    period = sale_periods.finest_period(records)
    reject_blanks(records, period, "year", "species", "kg")
    frame["date"] = frame["date"].dt.normalize()
    sale_totals.settle_species_totals(records)
    sale_periods.widen_dates(records)
    sale_totals.leave_out_sums(records)
    _check_prices(records)

    sales = frame[frame["keep"]]
    slice_ids = slice_rows(load, _SLICING, sales)
    spans = sale_periods.spans_of(sales)
    rows = sales[["line", *_SALE_COLUMNS]].assign(date=spans["date"], slice_id=slice_ids)
    store(load.connection, "raw.market_sale", rows)
    load.connection.execute("CALL raw.analyse_logbooks('market')")
    records.note_rows(
        rows.duplicated(_SALE_COLUMNS),
        "repeated-sales",
        "the sale is the same as an earlier one; both are kept.",
    )
    sale_periods.warn_of_gaps(load, spans.assign(species=sales["species"]))
    total = f"{sales['kg'].sum():,.0f} kg"
    summarise(load, "sales-read", "sale", sales, sales["species"], total)
    note_unread_columns(records)


def reject_blanks(records: FileRecords, *fields: str) -> None:
    """Reject the rows that lack any of the fields."""
    for name in fields:
        records.reject(records.frame[name].isna(), f"{name} is blank; every row needs one")


def _weigh_by_value(records: FileRecords) -> None:
    """Work the weights out from value and price, where the map has set the file's own aside."""
    frame = records.frame
    kg = frame["value"] / frame["price"]
    is_sound = np.isfinite(kg) & (kg >= 0)
    records.reject(~is_sound, "its value and price give no weight")
    frame["kg"] = kg.where(is_sound)
    records.load.note("weights-from-value", "Weights are taken as value over price.")


def _check_prices(records: FileRecords) -> None:
    """Warn of prices that are missing, that disagree with value and weight, or that are odd."""
    frame = records.frame
    filed_price = frame["price"]
    implied_price = (frame["value"] / frame["kg"]).replace([np.inf, -np.inf], np.nan)
    price = filed_price.fillna(implied_price)
    records.warn_rows(
        ~(price > 0) & (frame["kg"] > 0),
        "sales-without-price",
        "there is no price above zero; the sale counts in the day's volume but not in its price.",
        mend="Give the prices, if they are known.",
    )

    is_thousandfold = (implied_price / filed_price / 1000 - 1).abs() < _PRICE_TOLERANCE
    records.warn_rows(
        is_thousandfold,
        "weights-thousandfold-off",
        "the value is 1,000 times the price times the weight, as when 2.191 stands for 2,191 kg or "
        "weights are in tonnes. The weight is used as filed.",
        mend="To take it from value and price instead, list its column under ignore in a map.",
    )
    disagrees = (implied_price - filed_price).abs() > _PRICE_TOLERANCE * filed_price.abs()
    records.warn_rows(
        disagrees & ~is_thousandfold,
        "value-disagrees",
        "the value is not the price times the weight; the price and weight are used as filed.",
        mend="Check the three and their units, and load the file again if it needs correcting.",
    )

    positive = price.where(price > 0)
    ratio: pd.Series[float] = positive / positive.groupby(frame["species"]).transform("median")
    records.warn_rows(
        (ratio > _ODD_PRICE_RATIO) | (ratio < 1 / _ODD_PRICE_RATIO),
        "odd-prices",
        f"the price is over {_ODD_PRICE_RATIO} times above or below the species' median; it is "
        "used as filed.",
        mend="Check it, and load the file again if it needs correcting.",
    )


def note_unread_columns(records: FileRecords) -> None:
    """Name the columns that have no role."""
    taken = records.columns.taken
    unread = [name for place, name in enumerate(records.header) if place not in taken]
    if unread:
        records.load.note(
            "columns-not-read",
            "Some columns are not read.",
            quoted=f"In {records.name}, they are {listed(unread)}.",
        )
