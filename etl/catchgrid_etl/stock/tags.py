"""The four tables of a tagging programme, checked against one another."""

import pandas as pd

from catchgrid_etl.stock.sheet import AGE, COUNT, NOT_NEGATIVE, SHARE, YEAR, Rule, Sheet

_RETAINED = Rule("it must be a share above 0, up to 1", 1e-15, 1)


def _among(rows: pd.DataFrame, known: pd.DataFrame) -> "pd.Series[bool]":
    keys = set(known.itertuples(index=False, name=None))
    return pd.Series([key in keys for key in rows.itertuples(index=False, name=None)])


def reporting(sheet: Sheet) -> pd.DataFrame:
    rows = pd.DataFrame({"year": sheet.numbers(sheet.column("Year"), YEAR)})
    rows["age"] = sheet.numbers(sheet.column("Age"), AGE)
    sheet.refuse_repeats(rows)
    return rows.assign(rate=sheet.numbers(sheet.column("Rate"), SHARE))


def shedding(sheet: Sheet) -> pd.DataFrame:
    rows = pd.DataFrame({"tagger": sheet.text(sheet.column("Group"))})
    sheet.refuse_repeats(rows)
    rows["retained"] = sheet.numbers(sheet.column("Retained"), _RETAINED)
    return rows.assign(shedding=sheet.numbers(sheet.column("Shedding"), NOT_NEGATIVE))


def releases(sheet: Sheet, taggers: pd.DataFrame, rates: pd.DataFrame) -> pd.DataFrame:
    group, age = sheet.column("Group"), sheet.column("Age")
    rows = pd.DataFrame({"year": sheet.numbers(sheet.column("Year"), YEAR)})
    rows = rows.assign(age=sheet.numbers(age, AGE), tagger=sheet.text(group))
    sheet.refuse_repeats(rows)
    sheet.refuse(~rows["tagger"].isin(taggers["tagger"]), group, "give it a row in tag_shedding")
    reported = _among(rows[["year", "age"]], rates.loc[rates["rate"] > 0, ["year", "age"]])
    sheet.refuse(~reported, age, "tag_reporting needs a rate above 0 for that year and age")
    rows["released"] = sheet.numbers(sheet.column("Released"), COUNT)
    return rows.merge(taggers)


def returns(sheet: Sheet, released: pd.DataFrame) -> pd.DataFrame:
    year, group, count = sheet.column("Year"), sheet.column("Group"), sheet.column("Returned")
    sets = pd.DataFrame({"release_year": sheet.numbers(sheet.column("ReleaseYear"), YEAR)})
    sets["release_age"] = sheet.numbers(sheet.column("ReleaseAge"), AGE)
    sets["tagger"] = sheet.text(group)
    rows = sets.assign(year=sheet.numbers(year, YEAR))
    sheet.refuse_repeats(rows)
    sheet.refuse(rows["year"] < rows["release_year"], year, "it cannot be before the release")
    sizes = released.rename(columns={"year": "release_year", "age": "release_age"})
    size = sets.merge(sizes, how="left")["released"]
    sheet.refuse(size.isna(), group, "tag_releases has no such year, age and group")
    rows["returned"] = sheet.numbers(count, COUNT)
    so_far = rows.groupby(list(sets.columns))["returned"].cumsum()
    sheet.refuse(so_far > size, count, "that makes more returns than fish released")
    return rows
