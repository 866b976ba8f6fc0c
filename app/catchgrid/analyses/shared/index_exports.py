"""An index as input files for Stock Synthesis, JABBA and SPiCT.

Each exporter returns the text of its files by their names. It writes the series that the run
marked for export, one for each species. A year without a positive estimate and an error is left
out, or blank in JABBA's tables.
"""

import re

import pandas as pd

from catchgrid.analyses.shared.seasons import circular_mean, months_from_new_year
from catchgrid.messages import warn
from catchgrid.publish.findings import first_lines
from catchgrid.publish.presentation import Exporter
from catchgrid.publish.results import Results
from catchgrid_etl.errors import InputError
from catchgrid_etl.wording import year_spans

_INDEX = "SELECT * FROM pub.cpue_index WHERE analysis = %(analysis)s AND exported ORDER BY 2, year"
_MONTHS = "SELECT year, mean_month FROM pub.cpue_year WHERE analysis = %(analysis)s"
# Where records that have no month are put.
_MID_YEAR_MONTHS = 6.0
_DIGITS = "%.6g"


def ss3(results: Results) -> dict[str, str]:
    """Write the CPUE block of a 3.30 data file, closed by its terminator. The fleet is 1."""
    rows = _read_index(results)
    years_on, months = divmod(_timing_months(results), 12)
    # As comments, the warnings go along when the block is pasted into a data file.
    comments = [f"# warning: {line}" for line in first_lines(results.warnings)]
    if _year_starts(results) > 1:
        comments.append(
            f"# Years and months are the calendar's. Fishing years start in month "
            f"{_year_starts(results)}."
        )
    files = {}
    for species, name in _safe_names(rows).items():
        lines = [*comments, "#_year month fleet obs se"]
        for row in _usable_years(rows, species).to_dict("records"):
            year = row["year"] + int(years_on)
            line = f"{year} {months + 1:g} 1 {row['value']:.6g} {row['se_log']:.6g}"
            if isinstance(row["warning"], str):
                line += f" # {row['warning']}"
            lines.append(line)
        lines.append("-9999 1 1 1 1 # end of the block")
        files[f"{name}_index.ss"] = "\n".join(lines) + "\n"
    return files


def jabba(results: Results) -> dict[str, str]:
    """Write the tables `cpue` and `se`: a row for every year, a column for each species.

    JABBA wants the years of its catch table, which the user may give as `results.years`.
    """
    rows = _read_index(results)
    span = results.years or range(rows["year"].min(), rows["year"].max() + 1)
    years = pd.Index(span, name="year")
    estimated = rows.loc[rows["usable"], "year"]
    outside = estimated[~estimated.isin(years)]
    if len(outside) == len(estimated):
        raise InputError(f"--years holds no year of the index, which has {year_spans(estimated)}.")
    if len(outside):
        warn(f"{year_spans(outside)}: outside --years; left out.")
    files = {}
    for name, column in (("cpue.csv", "value"), ("se.csv", "se_log")):
        table = rows[rows["usable"]].pivot(index="year", columns="species", values=column)
        table = table.reindex(years).rename(columns=_safe_names(rows))
        files[name] = table.to_csv(float_format=_DIGITS, lineterminator="\n")
    return files


def spict(results: Results) -> dict[str, str]:
    """Write `timeI` in decimal years, `obsI`, and `stdevfacI`: each error over the mean error."""
    rows = _read_index(results)
    part_of_year = _timing_months(results) / 12
    files = {}
    for species, name in _safe_names(rows).items():
        usable = _usable_years(rows, species)
        table = pd.DataFrame(
            {
                "timeI": (usable["year"] + part_of_year).map("{:.3f}".format),
                "obsI": usable["value"],
                "stdevfacI": usable["se_log"] / usable["se_log"].mean(),
            }
        )
        files[f"{name}_index.csv"] = table.to_csv(
            index=False, float_format=_DIGITS, lineterminator="\n"
        )
    return files


EXPORTS: dict[str, Exporter] = {"ss3": ss3, "jabba": jabba, "spict": spict}


def _read_index(results: Results) -> pd.DataFrame:
    """Read every year of the exported series, with `usable`, and warn of those that are not."""
    rows = results.read(_INDEX).astype({"value": float, "se_log": float})
    rows["usable"] = (rows["value"] > 0) & (rows["se_log"] > 0)
    if not rows["usable"].any():
        raise InputError(f'"{results.name}" has no index with standard errors to export.')
    left_out = rows[~rows["usable"]].fillna({"warning": "no value with a standard error"})
    for (species, reason), years in left_out.groupby(["species", "warning"])["year"]:
        warn(f"{species} {year_spans(years)}: {reason}; left out.")
    return rows


def _usable_years(rows: pd.DataFrame, species: str) -> pd.DataFrame:
    return rows[(rows["species"] == species) & rows["usable"]]


def _year_starts(results: Results) -> int:
    return int(results.settings.get("year_starts", 1))


def _timing_months(results: Results) -> float:
    """Find when the index applies, in months from 1 January: 6.5 is the middle of July.

    All years take one timing, since the index is standardised to one season. It is 12 or more
    where a fishing year's season falls in its second calendar year.
    """
    months = results.read(_MONTHS)["mean_month"].astype(float)
    if months.isna().all():
        return _MID_YEAR_MONTHS
    return round(months_from_new_year(round(circular_mean(months), 1), _year_starts(results)), 1)


def _safe_names(rows: pd.DataFrame) -> dict[str, str]:
    """Give each species a name of its own that is safe in a file name and an R column name."""
    names = {species: _safe_name(species) for species in rows["species"].unique()}
    if len({name.lower() for name in names.values()}) == len(names):
        return names
    numbered = enumerate(names.items(), 1)
    return {species: f"{name}_{number}" for number, (species, name) in numbered}


def _safe_name(species: str) -> str:
    name = re.sub(r"[^A-Za-z0-9]+", "_", species).strip("_")
    return name if name[:1].isalpha() else f"index_{name}"
