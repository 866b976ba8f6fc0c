"""Draw the report's figures of the index itself. Each is None if the run has nothing for it."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from catchgrid.analyses.shared import index_figure
from catchgrid.analyses.shared.index_head import rate_unit, read_indices
from catchgrid.publish import figures, palette
from catchgrid.publish.results import Results

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Half the width of a 95% interval, in standard errors, as closely as a plot shows.
PLOTTED_Z = 1.96
_INDEX_LABEL = "Relative index"
_MAIN_SERIES = ("standardised", "nominal", "adjusted")
# How the series of the main figure are drawn when another is the exported one.
_BESIDE_STYLES: dict[str, dict[str, Any]] = {
    "standardised": {"color": palette.CATEGORIES[2], "linewidth": 1},
    "nominal": {"color": "0.45", "linewidth": 1},
}
# Panels of implied trends; the groups with most records are drawn.
_MOST_GROUPS = 12
# A panel of implied trends ends at this multiple of its highest value, however wide its band.
_TREND_HEADROOM = 2


def _lines(rows: pd.DataFrame, by: str, **options: Any) -> Figure | None:
    """Draw a line for each index, with a point in each year that has a row."""
    return figures.series(
        rows, "year", "value", xlabel="Year", ylabel=_INDEX_LABEL, by=by, **options
    )


def _standardised(results: Results) -> pd.DataFrame:
    rows = read_indices(results).query("series == 'standardised' and not is_gap")
    return rows[["year", "value"]]


def index(results: Results) -> Figure | None:
    """Draw the exported series with its interval and flags, and the nominal one beside it."""
    rows = read_indices(results)
    exported = rows[rows["exported"]]
    if exported.empty:
        return None
    figure, (ax,) = figures.panels(height=3.6)
    index_figure.draw_exported(ax, exported, exported["series"].iloc[0], palette.CATEGORIES[0])
    for name, style in _BESIDE_STYLES.items():
        beside = rows[(rows["series"] == name) & ~rows["exported"]]
        if len(beside):
            index_figure.draw_beside(ax, beside, label=name, **style)
    label = f"Relative index of {exported['species'].iloc[0]}, from {rate_unit(results)}"
    ax.set(xlabel="Year", ylabel=_INDEX_LABEL, title=label, ylim=(0, None))
    figures.whole_ticks(ax)
    index_figure.add_legend(figure)
    return figure


def other_series(results: Results) -> Figure | None:
    """Draw the standardised series beside the averaged, trimmed or CCSBT ones that differ."""
    rows = read_indices(results).query("not is_gap")
    by_name = dict(figures.split(rows, "series"))
    if "standardised" not in by_name:
        return None
    standardised = by_name["standardised"]
    label = "standardised"
    others = []
    for name, series in by_name.items():
        if name in (*_MAIN_SERIES, "base-year", "total"):
            continue
        # One line would hide the other.
        if _is_same(series, standardised):
            label += f" = {name}"
        else:
            others.append(series.assign(is_flagged=False))
    if not others:
        return None
    rows = pd.concat([standardised.assign(series=label), *others])
    return _lines(rows, "series", flagged="is_flagged")


def _is_same(one: pd.DataFrame, other: pd.DataFrame) -> bool:
    """Tell whether two series agree more closely than a figure can show."""
    if len(one) != len(other):
        return False
    return np.allclose(one["value"], other["value"], rtol=1e-3, equal_nan=True)


def steps(results: Results) -> Figure | None:
    """Draw a panel for each term that is added, with the index before it dashed."""
    rows = results.view("pub.cpue_step", ("step", "year")).astype({"value": float})
    stages = [stage for _, stage in figures.split(rows.dropna(subset="value"), "step")]
    stages = [figures.with_gaps(stage, "year") for stage in stages]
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
    peels = results.view("pub.cpue_retrospective", ("last_year", "year")).dropna(subset="value")
    if peels.empty:
        return None
    peels["data"] = "to " + peels["last_year"].astype(str)
    longest_first = peels[::-1][["year", "value", "data"]]
    rows = pd.concat([_standardised(results).assign(data="all years"), longest_first])
    return _lines(rows, "data")


def trends(results: Results, grouped_by: str) -> Figure | None:
    """Draw a panel for each "area" or "targeting" group: its implied trend, and the index."""
    rows = results.view("pub.cpue_trend", ("level", "year"))
    rows = rows[rows["grouped_by"] == grouped_by].dropna(subset="value")
    if rows.empty:
        return None
    largest = rows.groupby("level")["records"].sum().nlargest(_MOST_GROUPS).index
    rows = rows[rows["level"].isin(largest)].assign(line="implied by the group")
    spread = np.exp(PLOTTED_Z * rows["se_log"])
    rows = rows.assign(lo=rows["value"] / spread, hi=rows["value"] * spread)
    levels = rows[["level"]].drop_duplicates()
    index_in_each = _standardised(results).assign(line="index").merge(levels, how="cross")
    rows = pd.concat([rows, index_in_each])
    figure = _lines(rows, "line", interval=("lo", "hi"), panel="level")
    for ax, (_, own) in zip(
        figure.axes if figure else (), figures.split(rows, "level"), strict=True
    ):
        ax.set_ylim(top=min(ax.get_ylim()[1], _TREND_HEADROOM * own["value"].max()))
    return figure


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
    figure = figures.series(
        rows, "year", "cells", by="fleet", panel="size", xlabel="Year", ylabel="Cells fished"
    )
    for ax in figure.axes if figure else ():
        ax.locator_params(axis="y", integer=True)
    return figure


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
