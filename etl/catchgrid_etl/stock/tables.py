"""The tables of catches, growth, samples and indices, each turned into tidy rows.

docs/reference/stock-files.md gives each file's columns, and `folder.COLUMNS` those of the rows.
"""

import re

import numpy as np
import pandas as pd

from catchgrid_etl.errors import InputError
from catchgrid_etl.reader import column_key
from catchgrid_etl.stock.sheet import (
    AGE,
    NOT_NEGATIVE,
    NUMBER,
    POSITIVE,
    YEAR,
    NumberRule,
    StockSheet,
    stacked,
)

# In the order of the numbers by which CCSBT's samples name them.
_CCSBT_FISHERIES = ["ll1", "ll2", "ll3", "ll4", "indonesia", "australia"]
# Errors, interval ends, sample sizes and row numbers, as they often stand beside an index.
_NOT_A_SERIES = re.compile(
    r"(log|cpue)?(cv|sd|se|sigma|var)(log)?|(lo|hi|lower|upper|lci|uci)\d*"
    r"|x|id|n|records|effort|hooks|catch|season|month|fleet"
)
# CCSBT's scenario tables also hold age shifts (P_t_20), which the model works out for itself.
_AGE_SHIFT_COLUMN = re.compile(r"pt\d*")
# A spreadsheet may write fishery 2 as 2.0, or as 2,00.
_TRAILING_ZEROS = re.compile(r"[.,]0+$")
# How far, as a share and in itself, a rounded covariance may be from its mirror image.
_SYMMETRY_RTOL = 1e-3
_SYMMETRY_ATOL = 1e-9
_SEASON = NumberRule("it must be the number of a season, from 1 to 12", 1, 12, whole=True)
_TONNES = NumberRule("it must be tonnes, 0 or more (0 where nothing was caught)")


def _years(sheet: StockSheet) -> pd.DataFrame:
    """Read the years of a table that has one row for each."""
    years = pd.DataFrame({"year": sheet.numbers(sheet.column("Year"), YEAR)})
    sheet.refuse_repeats(years)
    return years


def _named_columns(sheet: StockSheet, meaning: str) -> list[str]:
    names = sheet.value_columns()
    if not names:
        raise InputError(f"{sheet.name}: needs a column for each {meaning} beside Year.")
    if names[0] == sheet.header[0] and sheet.counts_rows(names[0]):
        raise InputError(
            f'{sheet.name}: its first column, "{names[0]}", looks like the row numbers that R and '
            f"pandas write, and would be read as a {meaning}. Take it out, or move it after Year."
        )
    return names


def catch(sheet: StockSheet) -> pd.DataFrame:
    """Read tonnes by year and fishery. No year may be skipped."""
    years = _years(sheet)
    missing = sorted(set(range(years["year"].min(), years["year"].max())) - set(years["year"]))
    if missing:
        raise InputError(f"{sheet.name}: has no row for {missing[0]}; add it, with 0 for no catch.")
    fisheries = _named_columns(sheet, "fishery")
    tonnes = sheet.matrix(fisheries, _TONNES)
    if not tonnes.any():
        raise InputError(f"{sheet.name}: every catch is 0; check that it is the right file.")
    return stacked(years, "fishery", fisheries, "tonnes", tonnes)


def unaccounted(sheet: StockSheet, fisheries: list[str]) -> pd.DataFrame:
    """Read the tonnes to add to some of the catch file's `fisheries`, in any of its years."""
    years = _years(sheet)
    columns = _named_columns(sheet, "fishery")
    spelt = {column_key(name): name for name in fisheries}
    unknown = [name for name in columns if column_key(name) not in spelt]
    if unknown:
        raise InputError(
            f"{sheet.name}: the column {unknown[0]} is not a fishery of the catch file; "
            f"use {', '.join(fisheries)}."
        )
    names = [spelt[column_key(name)] for name in columns]
    return stacked(years, "fishery", names, "tonnes", sheet.matrix(columns, _TONNES))


def mean_length(sheet: StockSheet) -> pd.DataFrame:
    """Read length in cm by year, season and age."""
    keys = pd.DataFrame({"year": sheet.numbers(sheet.column("Year"), YEAR)})
    season = sheet.find("Season")
    keys["season"] = sheet.numbers(season, _SEASON) if season else 1
    sheet.refuse_repeats(keys)
    columns = sheet.numbered_columns(AGE, "an age")
    ages = [int(age) for age in columns.values()]
    missing = sorted(set(range(max(ages))) - set(ages))
    if missing:
        raise InputError(
            f"{sheet.name}: has no column for age {missing[0]}; give every age from 0."
        )
    return stacked(keys, "age", ages, "length_cm", sheet.matrix(columns, POSITIVE))


def sd_length(sheet: StockSheet, oldest: int) -> pd.DataFrame:
    """Read the standard deviation of length in cm, for every age up to `oldest`."""
    rows = pd.DataFrame({"age": sheet.numbers(sheet.column("Age"), AGE)})
    sheet.refuse_repeats(rows)
    missing = sorted(set(range(oldest + 1)) - set(rows["age"]))
    if missing:
        raise InputError(f"{sheet.name}: has no row for age {missing[0]}, which mean_length has.")
    return rows.assign(sd_cm=sheet.numbers(sheet.column("SD"), POSITIVE))


def fishery_numbers(fisheries: list[str]) -> dict[str, str]:
    """Give the fishery that each number stands for in a table of samples.

    CCSBT's fisheries keep its numbers in any order of columns; others count from the left.
    """
    keys = [column_key(name) for name in fisheries]
    order = _CCSBT_FISHERIES if set(keys) <= set(_CCSBT_FISHERIES) else keys
    return {str(order.index(key) + 1): name for key, name in zip(keys, fisheries, strict=True)}


def _fishery_names(sheet: StockSheet, column: str, fisheries: list[str]) -> list[str | None]:
    """Read a column of names or numbers of fisheries, spelt as the catch file has them."""
    by_number = fishery_numbers(fisheries)
    by_key = {column_key(name): name for name in fisheries}
    names = [
        by_key.get(column_key(cell)) or by_number.get(_TRAILING_ZEROS.sub("", cell))
        for cell in sheet.text(column)
    ]
    known = ", ".join(f"{number} {name}" for number, name in by_number.items())
    mend = f"give the name or number of a fishery of the catch file ({known})"
    sheet.refuse([name is None for name in names], column, mend)
    return names


def frequency(sheet: StockSheet, measure: str, fisheries: list[str]) -> pd.DataFrame:
    """Read the samples of a `measure`, "age" or "length", from the catch file's `fisheries`.

    A sample's values may be shares, percentages or counts: they are scaled to sum to 1.
    """
    fishery_column = sheet.column("Fishery")
    size_column = sheet.column("N")
    keys = pd.DataFrame({"fishery": _fishery_names(sheet, fishery_column, fisheries)})
    keys["year"] = sheet.numbers(sheet.column("Year"), YEAR)
    sheet.refuse_repeats(keys)
    keys = keys.assign(measure=measure, sample_size=sheet.numbers(size_column, NOT_NEGATIVE))
    if measure == "age":
        min_column = sheet.find("MinAge")
        max_column = sheet.find("MaxAge")
        keys["min_age"] = sheet.numbers(min_column, AGE) if min_column else 0
        keys["max_age"] = sheet.numbers(max_column, AGE) if max_column else np.nan
        bins = sheet.numbered_columns(AGE, "an age")
        keys["max_age"] = keys["max_age"].fillna(max(bins.values()))
        is_reversed = keys["min_age"] > keys["max_age"]
        sheet.refuse(is_reversed, min_column or fishery_column, "it cannot be above the oldest age")
    else:
        bins = sheet.numbered_columns(NOT_NEGATIVE, "the length at a bin's edge, in cm")
    values = np.nan_to_num(sheet.matrix(bins, NOT_NEGATIVE, blank=True))
    totals = values.sum(1, keepdims=True)
    is_empty = totals[:, 0] == 0
    sheet.refuse(is_empty & (keys["sample_size"] > 0), size_column, "with no fish it must be 0")
    shares = values / np.where(totals > 0, totals, 1)
    return stacked(keys, "bin", list(bins.values()), "share", shares)


def cpue(sheet: StockSheet) -> pd.DataFrame:
    """Read a column for each series. A blank is a year without a value."""
    keys = _years(sheet)
    adjust_column = sheet.find("Adjust")
    if adjust_column:
        keys["adjust"] = sheet.numbers(adjust_column, POSITIVE)
    series = _named_columns(sheet, "series")
    strays = [name for name in series if _NOT_A_SERIES.fullmatch(column_key(name))]
    if strays:
        raise InputError(
            f"{sheet.name}: the column {strays[0]} would be fitted as a series of its own; take it "
            "out (the model estimates the error), or rename it if it is one."
        )
    values = sheet.matrix(series, POSITIVE, blank=True)
    return stacked(keys, "series", series, "value", values).assign(source="cpue")


def market(sheet: StockSheet) -> pd.DataFrame:
    """Read the tonnes seen in the market in each year."""
    rows = _years(sheet).assign(source="market", series="market")
    rows["value"] = sheet.numbers(sheet.column("Tonnes", "Market"), NOT_NEGATIVE, blank=True)
    return rows.dropna(subset=["value"])


def trolling(sheet: StockSheet) -> pd.DataFrame:
    """Read the trolling survey. Its errors are normal, so its index may be 0."""
    return _survey(sheet, "trolling", "SD", NOT_NEGATIVE)


def aerial(sheet: StockSheet) -> pd.DataFrame:
    """Read the aerial survey. Its errors are lognormal, so its `sd` is a CV."""
    return _survey(sheet, "aerial", "CV", POSITIVE)


def _survey(sheet: StockSheet, source: str, spread_name: str, rule: NumberRule) -> pd.DataFrame:
    """Read one value a year, and its spread as `sd` if the file has that column."""
    rows = _years(sheet).assign(source=source, series=source)
    value_column = sheet.column("Index", "Median", "Unscaled_Index")
    rows["value"] = sheet.numbers(value_column, rule, blank=True)
    spread_column = sheet.find(spread_name)
    if spread_column:
        rows["sd"] = sheet.numbers(spread_column, POSITIVE, blank=True)
        lacks_spread = rows["value"].notna() & rows["sd"].isna()
        sheet.refuse(lacks_spread, spread_column, "every value needs one")
    return rows.dropna(subset=["value"])


def covariance(sheet: StockSheet, survey_years: list[int]) -> pd.DataFrame:
    """Read the sampling covariance of the aerial survey's logarithms."""
    keys = _years(sheet)
    columns = {int(year): name for name, year in sheet.numbered_columns(YEAR, "a year").items()}
    years = list(keys["year"])
    if set(years) != set(columns) or not set(survey_years) <= set(years):
        raise InputError(f"{sheet.name}: needs a row and a column for each year of the survey.")
    values = sheet.matrix([columns[year] for year in years], NUMBER)
    symmetric = np.allclose(values, values.T, rtol=_SYMMETRY_RTOL, atol=_SYMMETRY_ATOL)
    if not symmetric or np.linalg.eigvalsh(values).min() <= 0:
        raise InputError(
            f"{sheet.name}: is not a covariance matrix (symmetric and positive definite); "
            "check it, and give more digits if it was rounded."
        )
    return stacked(keys, "other_year", years, "covariance", (values + values.T) / 2)


def scenario(sheet: StockSheet, name: str) -> pd.DataFrame:
    """Read the table `name` of overcatch: a column of catch multipliers for each case."""
    keys = _years(sheet).assign(scenario=name)
    columns = _named_columns(sheet, "case")
    cases = [case for case in columns if not _AGE_SHIFT_COLUMN.fullmatch(column_key(case))]
    if not cases:
        raise InputError(f"{sheet.name}: needs a column of catch multipliers for each case.")
    return stacked(keys, "variant", cases, "multiplier", sheet.matrix(cases, POSITIVE))
