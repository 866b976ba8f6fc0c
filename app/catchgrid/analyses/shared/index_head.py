"""What the head of a report says of an index, whichever kind of analysis made it."""

from collections import defaultdict

import numpy as np
import pandas as pd

from catchgrid.analyses.shared.index_flags import NO_DATA
from catchgrid.publish.phrases import changed, compared, interval, rounded, years_covered
from catchgrid.publish.results import Results
from catchgrid_etl.wording import counted, year_spans

# The start and the end of a series are each a mean of this many estimates, to steady them.
_END_YEARS = 3
_EFFORT_WORDS = {
    "duration_h": "hour",
    "distance_nm": "nautical mile",
    "records": "record",
    "swept_ha": "hectare swept",
    "swept_km2": "km² swept",
}
_PLURAL_EFFORTS = ("hooks", "sets", "fishing_days", "fishing_hours")


def read_indices(results: Results) -> pd.DataFrame:
    """Read `pub.cpue_index`, and tell apart the years that are not ordinary estimates.

    Adds `is_gap`, for a year that has no data and no value; `is_withheld`, for one that this
    reader is not shown; and `is_flagged`, for any other with a warning.
    """
    rows = results.view("pub.cpue_index", ("species", "series", "year"))
    rows = rows.astype(dict.fromkeys(["value", "lo", "hi", "records"], float) | {"exported": bool})
    is_blank = rows["value"].isna()
    reasons = rows["warning"].fillna("").astype(str).str.split("; ")
    rows["is_gap"] = is_blank & np.array([NO_DATA.words in each for each in reasons], dtype=bool)
    rows["is_withheld"] = is_blank & rows["records"].isna()
    rows["is_flagged"] = rows["warning"].notna() & ~rows["is_gap"] & ~rows["is_withheld"]
    return rows


def rate_unit(results: Results) -> str:
    """Word the unit of the catch rates: "kg per hour"."""
    years = results.view("pub.cpue_year", ("year",))
    if years.empty:
        return ""
    catch, effort = years.iloc[0][["catch_unit", "effort_unit"]]
    per = _EFFORT_WORDS.get(effort, f"unit of {effort}")
    if effort in _PLURAL_EFFORTS:
        per = effort.removesuffix("s").replace("_", " ")
    return f"{'fish' if catch == 'number' else catch} per {per}"


def logbook_used(results: Results) -> str:
    """Count the shots and vessels of a logbook that the analysis selected."""
    years = results.view("pub.cpue_year", ("year",))
    text = (
        f'{counted(int(years["records"].sum()), "shot")} of the logbook "{results.run["dataset"]}"'
    )
    if read_indices(results).query("exported")["is_withheld"].any():
        text += " in the years shown"
    vessels = years["vessels"].dropna().astype(int)
    if not vessels.any():
        return text
    if vessels.min() == vessels.max():
        return f"{text}, by {counted(vessels.max(), 'vessel')} a year"
    return f"{text}, by {vessels.min():,} to {vessels.max():,} vessels a year"


def index_years(rows: pd.DataFrame) -> str:
    """Give the span of the exported series, with the years that have no data or are withheld."""
    rows = rows[rows["exported"]]
    text = years_covered(rows.loc[~rows["is_gap"], "year"])
    if rows["is_withheld"].any():
        text += f". Withheld as confidential: {year_spans(rows.loc[rows['is_withheld'], 'year'])}"
    return text


def last_estimate(series: pd.DataFrame) -> list[str]:
    """Set the last estimate of one series against the rest; nothing if it has none."""
    known = series[series["value"] > 0]
    if known.empty:
        return []
    last = known.iloc[-1]
    year = str(last["year"])
    if last["year"] < series["year"].max():
        year += ", the last year with an estimate" + (
            " shown," if series["is_withheld"].any() else ","
        )
    against = compared(last["value"] / _geometric_mean(known["value"]))
    return [
        f"In {year} the index is {rounded(last['value'])}{interval(last['lo'], last['hi'])}, "
        f"{against} its geometric mean."
    ]


def change_over_series(series: pd.DataFrame, nominal: pd.DataFrame) -> list[str]:
    """Compare a series' last years with its first, and the nominal catch rate in the same years."""
    known = series[series["value"] > 0].set_index("year")["value"]
    count = min(_END_YEARS, len(known) // 2)
    if not count:
        return []
    first, last = known.index[:count], known.index[-count:]
    change = changed(_geometric_mean(known[last]) / _geometric_mean(known[first]))
    text = f"From its first {count} estimates to its last {count}, it {change}"
    if count == 1:
        text = f"From {first[0]} to {last[0]} it {change}"
    raw = nominal.set_index("year")["value"].reindex(known.index)
    if (raw[[*first, *last]] > 0).all():
        raw_change = changed(_geometric_mean(raw[last]) / _geometric_mean(raw[first]))
        text += f"; the nominal catch rate {raw_change}"
    return [f"{text}."]


def flagged_years(series: pd.DataFrame) -> str:
    """Name the warnings of a series with their years: "2006 (all catches zero); ..."."""
    with_data = set(series.loc[~series["is_gap"] & ~series["is_withheld"], "year"])
    years_by_reason = defaultdict(set)
    for row in series[series["is_flagged"]].to_dict("records"):
        for reason in row["warning"].split("; "):
            years_by_reason[reason].add(row["year"])
    reasons_by_years = defaultdict(list)
    for reason, years in years_by_reason.items():
        reasons_by_years["every year" if years == with_data else year_spans(years)].append(reason)
    return "; ".join(f"{when} ({', '.join(why)})" for when, why in reasons_by_years.items())


def _geometric_mean(values: "pd.Series[float]") -> float:
    return float(np.exp(np.log(values).mean()))
