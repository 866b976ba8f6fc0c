"""An index as input files for Stock Synthesis, JABBA and SPiCT.

Each writes the series that its run marked for export, one for each species. A year without a
positive estimate and an error is left out, or blank in JABBA's tables.
"""

import re

import pandas as pd

from catchgrid.messages import warn
from catchgrid.publish.presentation import Exporter
from catchgrid.publish.results import Results
from catchgrid_etl.errors import InputError

_INDEX = "SELECT * FROM pub.cpue_index WHERE analysis = %(analysis)s AND exported ORDER BY 2, year"
_MONTHS = "SELECT year, mean_month FROM pub.cpue_year WHERE analysis = %(analysis)s"
_MID_YEAR_MONTH = 6.5
_DIGITS = "%.6g"


def _index(results: Results) -> pd.DataFrame:
    """Every year's row, with `usable`, and `month` as a time: 1 is 1 January, 7 is 1 July."""
    rows = results.read(_INDEX).astype({"value": float, "se_log": float})
    rows["usable"] = (rows["value"] > 0) & (rows["se_log"] > 0)
    if not rows["usable"].any():
        raise InputError(f'"{results.name}" has no index with standard errors to export.')
    months = results.read(_MONTHS).set_index("year")["mean_month"].astype(float)
    # One timing for all years, since the index is standardised to one season.
    rows["month"] = round((months.mean() if months.notna().any() else _MID_YEAR_MONTH) + 0.5, 1)
    for (species, text), flagged in rows.groupby(["species", "warning"]):
        fate = (
            "written as estimated" if flagged["usable"].all() else "left out where it has no value"
        )
        warn(f"{species} {', '.join(map(str, flagged['year']))}: {text}; {fate}.")
    return rows


def _word(text: str) -> str:
    """A name that is safe in a file name, an R column name and a comment."""
    word = re.sub(r"[^A-Za-z0-9]+", "_", text).strip("_")
    return word if word[:1].isalpha() else f"index_{word}"


def _names(rows: pd.DataFrame) -> dict[str, str]:
    words = {species: _word(species) for species in rows["species"].unique()}
    if len({word.lower() for word in words.values()}) < len(words):
        return {species: f"{word}_{n}" for n, (species, word) in enumerate(words.items(), 1)}
    return words


def ss3(results: Results) -> dict[str, str]:
    """The CPUE block of a 3.30 data file, closed by its terminator. The fleet is 1."""
    rows, files = _index(results), {}
    for species, name in _names(rows).items():
        lines = ["#_year month fleet obs se"]
        for row in rows[(rows["species"] == species) & rows["usable"]].to_dict("records"):
            note = f" # {row['warning']}" if isinstance(row["warning"], str) else ""
            lines.append(
                f"{row['year']} {row['month']:g} 1 {row['value']:.6g} {row['se_log']:.6g}{note}"
            )
        files[f"{name}_index.ss"] = "\n".join([*lines, "-9999 1 1 1 1 # end of the block", ""])
    return files


def jabba(results: Results) -> dict[str, str]:
    """The tables `cpue` and `se`: a row for every year, a column for each species."""
    rows, files = _index(results), {}
    years = pd.RangeIndex(rows["year"].min(), rows["year"].max() + 1, name="year")
    for name, column in (("cpue.csv", "value"), ("se.csv", "se_log")):
        table = rows[rows["usable"]].pivot(index="year", columns="species", values=column)
        table = table.reindex(years).rename(columns=_names(rows))
        files[name] = table.to_csv(float_format=_DIGITS, lineterminator="\n")
    return files


def spict(results: Results) -> dict[str, str]:
    """`timeI` in decimal years, `obsI`, and `stdevfacI`: each error over the mean error."""
    rows, files = _index(results), {}
    for species, name in _names(rows).items():
        own = rows[(rows["species"] == species) & rows["usable"]]
        table = pd.DataFrame(
            {
                "timeI": (own["year"] + (own["month"] - 1) / 12).map("{:.3f}".format),
                "obsI": own["value"],
                "stdevfacI": own["se_log"] / own["se_log"].mean(),
            }
        )
        files[f"{name}_index.csv"] = table.to_csv(
            index=False, float_format=_DIGITS, lineterminator="\n"
        )
    return files


EXPORTS: dict[str, Exporter] = {"ss3": ss3, "jabba": jabba, "spict": spict}
