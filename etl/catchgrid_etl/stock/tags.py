"""The four tables of a tagging programme, checked against one another; and gene tags."""

import pandas as pd

from catchgrid_etl.stock.sheet import (
    AGE,
    COUNT,
    JUST_ABOVE_ZERO,
    NOT_NEGATIVE,
    SHARE,
    YEAR,
    NumberRule,
    StockSheet,
)

_RETAINED = NumberRule("it must be a share above 0, up to 1", JUST_ABOVE_ZERO, 1)


def _among(rows: pd.DataFrame, known: pd.DataFrame) -> "pd.Series[bool]":
    """Mark the rows that `known` also has, matching their columns by position."""
    keys = set(known.itertuples(index=False, name=None))
    return pd.Series([key in keys for key in rows.itertuples(index=False, name=None)])


def reporting(sheet: StockSheet) -> pd.DataFrame:
    """Read the share of recaptured tags that are reported, by year and age."""
    rows = pd.DataFrame({"year": sheet.numbers(sheet.column("Year"), YEAR)})
    rows["age"] = sheet.numbers(sheet.column("Age"), AGE)
    sheet.refuse_repeats(rows)
    return rows.assign(rate=sheet.numbers(sheet.column("Rate"), SHARE))


def shedding(sheet: StockSheet) -> pd.DataFrame:
    """Read how each group of taggers loses tags: at once, and then per year."""
    rows = pd.DataFrame({"tagger": sheet.text(sheet.column("Group"))})
    sheet.refuse_repeats(rows)
    rows["retained"] = sheet.numbers(sheet.column("Retained"), _RETAINED)
    return rows.assign(shedding=sheet.numbers(sheet.column("Shedding"), NOT_NEGATIVE))


def releases(sheet: StockSheet, taggers: pd.DataFrame, rates: pd.DataFrame) -> pd.DataFrame:
    """Read the release sets, and give each its shedding from `taggers`.

    `rates` are from `reporting`. Each set needs one for its own year and age.
    """
    group_column = sheet.column("Group")
    age_column = sheet.column("Age")
    rows = pd.DataFrame({"year": sheet.numbers(sheet.column("Year"), YEAR)})
    rows = rows.assign(age=sheet.numbers(age_column, AGE), tagger=sheet.text(group_column))
    sheet.refuse_repeats(rows)
    sheet.refuse(
        ~rows["tagger"].isin(taggers["tagger"]), group_column, "give it a row in tag_shedding"
    )
    reported = _among(rows[["year", "age"]], rates.loc[rates["rate"] > 0, ["year", "age"]])
    sheet.refuse(~reported, age_column, "tag_reporting needs a rate above 0 for that year and age")
    rows["released"] = sheet.numbers(sheet.column("Released"), COUNT)
    return rows.merge(taggers)


def returns(sheet: StockSheet, released: pd.DataFrame) -> pd.DataFrame:
    """Read the fish returned in each year from each of the sets `released`."""
    year_column = sheet.column("Year")
    group_column = sheet.column("Group")
    count_column = sheet.column("Returned")
    sets = pd.DataFrame({"release_year": sheet.numbers(sheet.column("ReleaseYear"), YEAR)})
    sets["release_age"] = sheet.numbers(sheet.column("ReleaseAge"), AGE)
    sets["tagger"] = sheet.text(group_column)
    rows = sets.assign(year=sheet.numbers(year_column, YEAR))
    sheet.refuse_repeats(rows)
    sheet.refuse(
        rows["year"] < rows["release_year"], year_column, "it cannot be before the release"
    )
    sizes = released.rename(columns={"year": "release_year", "age": "release_age"})
    size = sets.merge(sizes, how="left")["released"]
    sheet.refuse(size.isna(), group_column, "tag_releases has no such year, age and group")
    rows["returned"] = sheet.numbers(count_column, COUNT)
    so_far = rows.groupby(list(sets.columns))["returned"].cumsum()
    sheet.refuse(so_far > size, count_column, "that makes more returns than fish released")
    return rows


def gene_tags(sheet: StockSheet) -> pd.DataFrame:
    """Read gene tagging: a row for each release, with the later sample that was scanned for it."""
    rows = pd.DataFrame({"year": sheet.numbers(sheet.column("RelYear"), YEAR)})
    rows["age"] = sheet.numbers(sheet.column("RelAge"), AGE)
    scan_column = sheet.column("RecYear")
    rows["scan_year"] = sheet.numbers(scan_column, YEAR)
    sheet.refuse_repeats(rows)
    sheet.refuse(rows["scan_year"] < rows["year"], scan_column, "it cannot be before the release")
    for name, header in {"released": "Nrel", "scanned": "Nsam"}.items():
        column = sheet.column(header)
        rows[name] = sheet.numbers(column, COUNT)
        sheet.refuse(rows[name] == 0, column, "leave out a row that has no fish")
    match_column = sheet.column("Nmatch")
    rows["matches"] = sheet.numbers(match_column, COUNT)
    is_too_many = rows["matches"] > rows[["released", "scanned"]].min(axis=1)
    sheet.refuse(is_too_many, match_column, "it cannot be more than the fish released or scanned")
    return rows
