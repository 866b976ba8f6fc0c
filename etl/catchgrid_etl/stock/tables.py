"""The tables of catches, growth, samples and indices, each turned into tidy rows."""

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
    Rule,
    Sheet,
    stacked,
)

_CCSBT_FISHERIES = ["ll1", "ll2", "ll3", "ll4", "indonesia", "australia"]
# Errors, interval ends, sample sizes and row numbers, as they often stand beside an index.
_NOT_A_SERIES = re.compile(
    r"(log|cpue)?(cv|sd|se|sigma|var)(log)?|(lo|hi|lower|upper|lci|uci)\d*"
    r"|x|id|n|records|effort|hooks|catch|season|month|fleet"
)
_SEASON = Rule("it must be the number of a season, from 1 to 12", 1, 12, whole=True)
_TONNES = Rule("it must be tonnes, 0 or more (0 where nothing was caught)")


def _years(sheet: Sheet) -> pd.DataFrame:
    years = pd.DataFrame({"year": sheet.numbers(sheet.column("Year"), YEAR)})
    sheet.refuse_repeats(years)
    return years


def _named_columns(sheet: Sheet, meaning: str) -> list[str]:
    if not (names := sheet.value_columns()):
        raise InputError(f"{sheet.name}: needs a column for each {meaning} beside Year.")
    return names


def catch(sheet: Sheet) -> pd.DataFrame:
    years = _years(sheet)
    missing = sorted(set(range(years["year"].min(), years["year"].max())) - set(years["year"]))
    if missing:
        raise InputError(f"{sheet.name}: has no row for {missing[0]}; add it, with 0 for no catch.")
    fisheries = _named_columns(sheet, "fishery")
    tonnes = sheet.matrix(fisheries, _TONNES)
    if not tonnes.any():
        raise InputError(f"{sheet.name}: every catch is 0; check that it is the right file.")
    return stacked(years, "fishery", fisheries, "tonnes", tonnes)


def mean_length(sheet: Sheet) -> pd.DataFrame:
    keys = pd.DataFrame({"year": sheet.numbers(sheet.column("Year"), YEAR)})
    season = sheet.find("Season")
    keys["season"] = sheet.numbers(season, _SEASON) if season else 1
    sheet.refuse_repeats(keys)
    columns = sheet.numbered_columns(AGE, "an age")
    ages = [int(age) for age in columns.values()]
    if missing := sorted(set(range(max(ages))) - set(ages)):
        raise InputError(
            f"{sheet.name}: has no column for age {missing[0]}; give every age from 0."
        )
    return stacked(keys, "age", ages, "length_cm", sheet.matrix(columns, POSITIVE))


def sd_length(sheet: Sheet, oldest: int) -> pd.DataFrame:
    rows = pd.DataFrame({"age": sheet.numbers(sheet.column("Age"), AGE)})
    sheet.refuse_repeats(rows)
    if missing := sorted(set(range(oldest + 1)) - set(rows["age"])):
        raise InputError(f"{sheet.name}: has no row for age {missing[0]}, which mean_length has.")
    return rows.assign(sd_cm=sheet.numbers(sheet.column("SD"), POSITIVE))


def fishery_numbers(fisheries: list[str]) -> dict[str, str]:
    """CCSBT's fisheries keep its numbers in any order of columns; others count from the left."""
    keys = [column_key(name) for name in fisheries]
    order = _CCSBT_FISHERIES if set(keys) <= set(_CCSBT_FISHERIES) else keys
    return {str(order.index(key) + 1): name for key, name in zip(keys, fisheries, strict=True)}


def frequency(sheet: Sheet, measure: str, fisheries: list[str]) -> pd.DataFrame:
    """A sample's values may be shares, percentages or counts: they are scaled to sum to 1."""
    column, size_column = sheet.column("Fishery"), sheet.column("N")
    numbered = fishery_numbers(fisheries)
    known = {column_key(name): name for name in fisheries}
    names = [
        known.get(column_key(cell)) or numbered.get(re.sub(r"[.,]0+$", "", cell))
        for cell in sheet.text(column)
    ]
    listed = ", ".join(f"{number} {name}" for number, name in numbered.items())
    mend = f"give the name or number of a fishery of the catch file ({listed})"
    sheet.refuse([name is None for name in names], column, mend)
    keys = pd.DataFrame({"fishery": names, "year": sheet.numbers(sheet.column("Year"), YEAR)})
    sheet.refuse_repeats(keys)
    keys = keys.assign(measure=measure, sample_size=sheet.numbers(size_column, NOT_NEGATIVE))
    if measure == "age":
        youngest, oldest = sheet.find("MinAge"), sheet.find("MaxAge")
        keys["min_age"] = sheet.numbers(youngest, AGE) if youngest else 0
        keys["max_age"] = sheet.numbers(oldest, AGE) if oldest else np.nan
        bins = sheet.numbered_columns(AGE, "an age")
        keys["max_age"] = keys["max_age"].fillna(max(bins.values()))
        reversed_ages = keys["min_age"] > keys["max_age"]
        sheet.refuse(reversed_ages, youngest or column, "it cannot be above the oldest age")
    else:
        bins = sheet.numbered_columns(NOT_NEGATIVE, "the length at which a bin starts, in cm")
    values = np.nan_to_num(sheet.matrix(bins, NOT_NEGATIVE, blank=True))
    totals = values.sum(1, keepdims=True)
    empty = totals[:, 0] == 0
    sheet.refuse(empty & (keys["sample_size"] > 0), size_column, "with no fish it must be 0")
    shares = values / np.where(totals > 0, totals, 1)
    return stacked(keys, "bin", list(bins.values()), "share", shares)


def cpue(sheet: Sheet) -> pd.DataFrame:
    """A column for each series; a blank is a year without a value."""
    keys = _years(sheet)
    if adjust := sheet.find("Adjust"):
        keys["adjust"] = sheet.numbers(adjust, POSITIVE)
    series = _named_columns(sheet, "series")
    for name in series:
        if _NOT_A_SERIES.fullmatch(column_key(name)):
            raise InputError(
                f"{sheet.name}: the column {name} would be fitted as a series of its own; take it "
                "out (the model estimates the error), or rename it if it is one."
            )
    values = sheet.matrix(series, POSITIVE, blank=True)
    return stacked(keys, "series", series, "value", values).assign(source="cpue")


def survey(sheet: Sheet, source: str, spread: str | None, rule: Rule) -> pd.DataFrame:
    """One value a year, with its `spread` column if the file has one."""
    rows = _years(sheet).assign(source=source, series=source)
    names = ("Tonnes", "Market") if source == "market" else ("Index", "Median", "Unscaled_Index")
    rows["value"] = sheet.numbers(sheet.column(*names), rule, blank=True)
    if spread and (column := sheet.find(spread)):
        rows["sd"] = sheet.numbers(column, POSITIVE, blank=True)
        sheet.refuse(rows["value"].notna() & rows["sd"].isna(), column, "every value needs one")
    return rows.dropna(subset=["value"])


def covariance(sheet: Sheet, survey_years: list[int]) -> pd.DataFrame:
    keys = _years(sheet)
    columns = {int(year): name for name, year in sheet.numbered_columns(YEAR, "a year").items()}
    years = list(keys["year"])
    if set(years) != set(columns) or not set(survey_years) <= set(years):
        raise InputError(f"{sheet.name}: needs a row and a column for each year of the survey.")
    values = sheet.matrix([columns[year] for year in years], NUMBER)
    symmetric = np.allclose(values, values.T, rtol=1e-3, atol=1e-9)
    if not symmetric or np.linalg.eigvalsh(values).min() <= 0:
        raise InputError(
            f"{sheet.name}: is not a covariance matrix (symmetric and positive definite); "
            "check it, and give more digits if it was rounded."
        )
    return stacked(keys, "other_year", years, "covariance", (values + values.T) / 2)


def scenario(sheet: Sheet, name: str) -> pd.DataFrame:
    """Columns named P_t... hold age shifts, which the model works out for itself."""
    keys = _years(sheet).assign(scenario=name)
    columns = _named_columns(sheet, "case")
    cases = [case for case in columns if not re.fullmatch(r"pt\d*", column_key(case))]
    if not cases:
        raise InputError(f"{sheet.name}: needs a column of catch multipliers for each case.")
    return stacked(keys, "variant", cases, "multiplier", sheet.matrix(cases, POSITIVE))
