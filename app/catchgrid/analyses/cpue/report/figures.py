"""Draw the report's figures of the index itself. Each is None if the run has nothing for it."""

from __future__ import annotations

import textwrap
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from catchgrid.publish import figures, palette
from catchgrid.publish.results import Results

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Half the width of a 95% interval, in standard errors, as closely as a plot shows.
PLOTTED_Z = 1.96
_INDEX_LABEL = "Relative index"
# The `warning` of a row of `pub.cpue_index` whose value this login is not shown.
_WITHHELD = "withheld as confidential"
# The series of the main figure, in the order of its legend.
_MAIN_SERIES = {"standardised": 0, "nominal": 1, "adjusted": 2}
# Panels of implied trends; the groups with most records are drawn.
_MOST_GROUPS = 12
# As many as fit across a figure.
_HEADING_LETTERS = 100


def _all_series(results: Results) -> pd.DataFrame:
    rows = results.view("pub.cpue_index", ("series", "year"))
    return rows.astype({"value": float, "lo": float, "hi": float})


def _joined(rows: pd.DataFrame, by: str, **options: Any) -> Figure | None:
    """Draw indices with a point in each year that has a value, and lines across the others.

    A survey in every other year would otherwise have no lines at all. A year that is withheld
    breaks the line, since it has a value and that may lie far off it.
    """
    is_withheld = rows["warning"].eq(_WITHHELD) if "warning" in rows else False
    # A gap in whole numbers would break the line.
    rows = rows[rows["value"].notna() | is_withheld].astype({"year": float})
    figure = figures.series(
        rows, "year", "value", xlabel="Year", ylabel=_INDEX_LABEL, by=by, **options
    )
    for ax in figure.axes if figure else ():
        figures.whole_ticks(ax)
    return figure


def _standardised(results: Results) -> pd.DataFrame:
    return _all_series(results).query("series == 'standardised'")[["year", "value", "warning"]]


def index(results: Results) -> Figure | None:
    """Draw the main series, with the exported one's interval and a cross on its flagged years."""
    rows = _all_series(results)
    rows = rows[rows["series"].isin(_MAIN_SERIES)]
    rows = rows.sort_values("series", key=lambda names: names.map(_MAIN_SERIES))
    rows.loc[~rows["exported"].astype(bool), ["lo", "hi"]] = np.nan
    figure = _joined(rows, "series", interval=("lo", "hi"))
    if figure:
        flagged = rows[rows["exported"] & rows["warning"].notna()]
        ax = figure.axes[0]
        ax.set_title(_heading(results, rows["species"].iloc[0]), parse_math=False)
        ax.plot(flagged["year"], flagged["value"], "kx", markersize=8, clip_on=False)
        # A mark at 0 would read as a collapse, so a year without a value is shaded instead.
        for year in flagged.loc[flagged["value"].isna(), "year"]:
            ax.axvspan(year - 0.5, year + 0.5, color="0.93", linewidth=0, zorder=0)
    return figure


def _heading(results: Results, species: str) -> str:
    """Say what the index is of, and how it was made."""
    units = results.view("pub.cpue_year").iloc[0]
    lines = [f"{species}: {units['catch_unit']} over {units['effort_unit']}"]
    for model in results.view("pub.cpue_model", ("part",)).to_dict("records"):
        family = model["family"].replace("gaussian", "lognormal")
        line = f"{model['part']}, {family}: {model['formula']}"
        lines.append(textwrap.shorten(line, _HEADING_LETTERS))
    return "\n".join(lines)


def other_series(results: Results) -> Figure | None:
    """Draw the averaged, trimmed or CCSBT series beside the standardised one."""
    rows = _all_series(results)
    names = set(rows["series"])
    shown = names - {*_MAIN_SERIES, "base-year", "total"}
    if not shown:
        return None
    if "w0.5" not in names:  # a CCSBT run's standardised series is among the others already
        shown.add("standardised")
    rows = rows[rows["series"].isin(shown)]
    return _joined(rows, "series")


def steps(results: Results) -> Figure | None:
    """Draw a panel for each term that is added, with the index before it dashed."""
    rows = results.view("pub.cpue_step", ("step", "year")).astype({"value": float})
    stages = [stage for _, stage in figures.split(rows.dropna(subset="value"), "step")]
    if len(stages) < 2:
        return None
    figure, axes = figures.panels(len(stages), share_x=True, share_y=True)
    before = None
    for ax, stage in zip(axes, stages, strict=True):
        title = stage["term"].iloc[0]
        if before is not None:
            title = f"+ {title}"
            ax.plot(before["year"], before["value"], color="0.6", linestyle="--")
        ax.plot(
            stage["year"], stage["value"], color=palette.CATEGORIES[0], marker="o", markersize=2
        )
        ax.set_title(title)
        ax.locator_params(axis="x", integer=True, nbins=5)
        before = stage
    axes[0].set_ylim(bottom=0)
    figures.label_axes(figure, axes, "Year", _INDEX_LABEL)
    return figure


def retrospective(results: Results) -> Figure | None:
    """Draw the index, and each refit that ends in an earlier year."""
    peels = results.view("pub.cpue_retrospective", ("last_year", "year"))
    if peels.empty:
        return None
    peels["data"] = "to " + peels["last_year"].astype(str)
    longest_first = peels[::-1][["year", "value", "data"]]
    rows = pd.concat([_standardised(results).assign(data="all years"), longest_first])
    return _joined(rows, "data")


def trends(results: Results, grouped_by: str) -> Figure | None:
    """Draw a panel for each "area" or "targeting" group: its implied trend, and the index."""
    rows = results.view("pub.cpue_trend", ("level", "year"))
    rows = rows[rows["grouped_by"] == grouped_by]
    if rows.empty:
        return None
    largest = rows.groupby("level")["records"].sum().nlargest(_MOST_GROUPS).index
    rows = rows[rows["level"].isin(largest)].assign(line="implied by the group")
    spread = np.exp(PLOTTED_Z * rows["se_log"])
    rows = rows.assign(lo=rows["value"] / spread, hi=rows["value"] * spread)
    levels = rows[["level"]].drop_duplicates()
    index_in_each = _standardised(results).assign(line="index").merge(levels, how="cross")
    return _joined(
        pd.concat([rows, index_in_each]),
        "line",
        interval=("lo", "hi"),
        panel="level",
        columns=2 if len(largest) == 4 else 3,
    )


def cells_fished(results: Results) -> Figure | None:
    """Draw how many cells the modelled records cover, and all records where that differs."""
    years = results.view("pub.cpue_year", ("year",))
    lines = []
    for size_deg in (5, 1):
        panel = years[["year"]].assign(size=f"{size_deg}° cells")
        modelled = years[f"cells_{size_deg}deg"].astype(float)
        everyone = years[f"all_cells_{size_deg}deg"].astype(float)
        lines.append(panel.assign(cells=modelled, fleet="modelled records").dropna())
        if not everyone.equals(modelled):
            lines.append(panel.assign(cells=everyone, fleet="all").dropna())
    rows = pd.concat(lines)
    return figures.series(
        rows, "year", "cells", by="fleet", panel="size", xlabel="Year", ylabel="Cells fished"
    )


def selection(results: Results) -> pd.DataFrame:
    """Tabulate what each candidate explained in each iteration, as Vignaux (1994) lays it out."""
    rows = results.view("pub.cpue_selection", ("part", "iteration")).query("iteration > 0")
    if rows.empty:
        return pd.DataFrame()
    keys = ["part", "term"]
    rows = rows.astype({"explained_pct": float})
    # Terms are listed in the order in which they entered, and then the rest, best first.
    last_tries = rows.drop_duplicates(keys, keep="last").sort_values(
        ["part", "iteration", "explained_pct"], ascending=[True, True, False]
    )
    stars = rows["entered"].map({True: " *", False: ""})
    rows["text"] = rows["explained_pct"].map("{:.2f}".format) + stars
    table = rows.pivot(index=keys, columns="iteration", values="text").rename(columns=str)
    return table.reindex(pd.MultiIndex.from_frame(last_tries[keys])).fillna("").reset_index()
