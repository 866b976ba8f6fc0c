"""Tables that describe the records and the fitted models."""

import numpy as np
import pandas as pd

from catchgrid.analyses.cpue.model import terms as tm
from catchgrid.analyses.cpue.model.covariates import centre
from catchgrid.analyses.cpue.model.regressions import Part
from catchgrid.analyses.cpue.prepare.records import Records
from catchgrid.analyses.cpue.results.levels import MOST_LEVELS, Levels
from catchgrid.analyses.cpue.results.residuals import is_quasi
from catchgrid.analyses.shared.columns import CATCH, EFFORT

_BANDS = 4


def by_year(records: Records, chosen: pd.DataFrame, everyone: pd.DataFrame) -> pd.DataFrame:
    years = chosen.assign(zero=chosen[CATCH] == 0).groupby("year")
    named = "vessel" in chosen and chosen["vessel"].notna().any()
    table = pd.DataFrame(
        {
            "records": years.size(),
            "vessels": years["vessel"].nunique() if named else np.nan,
            "catch": years[CATCH].sum(),
            "effort": years[EFFORT].sum(),
            "zero_share": years["zero"].mean(),
            "mean_month": years["month"].mean(),
        }
    )
    for prefix, frame in (("", chosen), ("all_", everyone)):
        for size in (5, 1):
            table[f"{prefix}cells_{size}deg"] = cells_fished(frame, size)
    return table.reset_index().assign(
        catch_unit=records.catch_unit, effort_unit=records.effort_unit
    )


def cells_fished(frame: pd.DataFrame, size_deg: int) -> "pd.Series[float]":
    """By year; unknown for a year in which some records are on a coarser grid."""
    placed = frame.dropna(subset=["lon", "lat"])
    at = {name: centre(placed[name].to_numpy(dtype=float), size_deg) for name in ("lon", "lat")}
    counts = placed[["year"]].assign(**at).drop_duplicates().groupby("year").size().astype(float)
    if "size_deg" in placed:
        return counts.where(placed.groupby("year")["size_deg"].max() <= size_deg)
    return counts


def model_row(part: Part) -> pd.DataFrame:
    model = part.model
    assert model is not None
    quasi = is_quasi(part)
    row = {
        "part": part.name,
        "family": "gamma (quasi-likelihood)" if quasi else part.family,
        "formula": tm.join(part.terms),
        "records": model.rows,
        "edf": model.edf,
        "scale": model.scale,
        "power": model.power or np.nan,
        "theta": model.theta or np.nan,
        "explained_pct": np.nan if quasi else 100 * model.deviance_explained,
        "aic": np.nan if quasi else model.aic,
        "converged": model.converged,
    }
    return pd.DataFrame([row])


def trend_groups(records: pd.DataFrame, has_proxy: bool) -> dict[str, "pd.Series[str]"]:
    """Each record's area, and its targeting group if the model has a proxy for that."""
    groups = {}
    zones = [
        n for n in ("area", "zone") if n in records and 1 < records[n].nunique() <= MOST_LEVELS
    ]
    if zones:
        groups["area"] = records[zones[0]].astype("str").where(records[zones[0]].notna())
    elif "lat" in records and records["lat"].nunique() > _BANDS:
        across = records["lon"].std() * np.cos(np.radians(records["lat"].mean()))
        groups["area"] = _bands(records, "lon" if across > records["lat"].std() else "lat", _BANDS)
    if has_proxy and "cluster" in records:
        groups["targeting"] = "cluster " + records["cluster"].astype("str")
    elif has_proxy and "pc1" in records:
        groups["targeting"] = _bands(records, "pc1", 3, records[CATCH] > 0)
    return groups


def _bands(
    records: pd.DataFrame, column: str, count: int, among: "pd.Series[bool] | None" = None
) -> "pd.Series[str]":
    values = records[column].dropna()
    spaced = None if among is None else records.loc[among, column].to_numpy(dtype=float)
    levels = Levels.of_numbers(values.to_numpy(dtype=float), count, spaced)
    labels = np.array([f"{column} {label}" for label in levels.labels])
    return pd.Series(labels[levels.codes], values.index).reindex(records.index)
