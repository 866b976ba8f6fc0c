"""Draw the figures of influence and residuals. Each is None if the run has nothing for it."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import pandas as pd

from catchgrid.analyses.cpue.report.figures import PLOTTED_Z
from catchgrid.analyses.cpue.results.levels import RANK_PREFIX
from catchgrid.publish import figures, palette
from catchgrid.publish.results import Results

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# The vessels with most records are drawn, as many as fit on a page.
MOST_VESSELS = 60
_BLUE = palette.CATEGORIES[0]
# What fits under one panel: how many labels, the characters of each, and of all if they lie flat.
_MOST_LABELS = 12
_LONGEST_LABEL = 20
_FLAT_CHARACTERS = 30
# The 5th, 25th, 50th, 75th and 95th percentiles of a standard normal.
_NORMAL_PERCENTILES = (-1.645, -0.674, 0, 0.674, 1.645)


def _of_part(results: Results, view: str, part: str, *order: str) -> pd.DataFrame:
    rows = results.view(view, order)
    return rows[rows["part"] == part]


def _label_levels(ax: Axes, rows: pd.DataFrame) -> None:
    """Name the levels along the bottom of a panel, or evenly spaced ones if they are many."""
    every = max(1, math.ceil(len(rows) / _MOST_LABELS))
    shown = rows.iloc[::every]
    labels = [level.removeprefix(RANK_PREFIX)[:_LONGEST_LABEL] for level in shown["level"]]
    lie_flat = sum(map(len, labels)) < _FLAT_CHARACTERS
    ax.set_xticks(shown["position"], labels, rotation=0 if lie_flat else 90, fontsize=7)


def influence(results: Results) -> Figure | None:
    """Draw each term's influence by year, with a panel for each part."""
    rows = results.view("pub.cpue_influence", ("part", "term", "year"))
    return figures.series(
        rows,
        "year",
        "influence",
        xlabel="Year",
        ylabel="Influence (1 is none)",
        by="term",
        panel="part",
        from_zero=False,
        reference=1,
    )


def influence_summary(results: Results) -> pd.DataFrame:
    """Tabulate each term's overall influence and its trend."""
    rows = results.view("pub.cpue_influence", ("part", "term"))
    return rows[["part", "term", "overall_pct", "trend_pct"]].drop_duplicates()


def coefficients_distribution_influence(results: Results, part: str) -> Figure | None:
    """Draw a row for each term: its effects, where each year's records fell, and what that did."""
    effects = _of_part(results, "pub.cpue_effect", part, "term", "position")
    distribution = _of_part(results, "pub.cpue_distribution", part)
    yearly = _of_part(results, "pub.cpue_influence", part, "year")
    terms = figures.split(effects, "term")
    if not terms:
        return None
    figure, axes = figures.panels(3 * len(terms), height=2.7)
    for row, (term, levels) in enumerate(terms):
        left, middle, right = axes[3 * row : 3 * row + 3]
        years = yearly[yearly["term"] == term]
        _draw_effects(left, levels, term, part)
        _draw_distribution(middle, distribution[distribution["term"] == term], len(years))
        right.sharey(middle)
        _draw_influence(right, years)
        middle.locator_params(axis="y", integer=True)
        for ax in (left, middle):
            _label_levels(ax, levels)
            if levels["level"].iloc[0].startswith(RANK_PREFIX):
                ax.set_xlabel("Groups, lowest effect first")
    return figure


def _draw_effects(ax: Axes, levels: pd.DataFrame, term: str, part: str) -> None:
    half_width = PLOTTED_Z * levels["se"]
    ax.errorbar(levels["position"], levels["effect"], half_width, fmt="o", color=_BLUE, ms=3)
    ax.axhline(0, color="0.4", linewidth=0.8)
    ax.set(title=term, ylabel="Effect (logit)" if part == "presence" else "Effect (log)")


def _draw_distribution(ax: Axes, shares: pd.DataFrame, year_count: int) -> None:
    if len(shares):
        # Past 20 years the bubbles shrink, so that rows do not run together.
        sizes = 60 * shares["share"] / shares["share"].max() * min(1, 20 / year_count)
        ax.scatter(shares["position"], shares["year"], sizes, color=_BLUE, alpha=0.6, lw=0)
    ax.set(title="Share of each year's records", ylabel="Year")


def _draw_influence(ax: Axes, years: pd.DataFrame) -> None:
    line = figures.with_gaps(years, "year")
    ax.plot(line["influence"], line["year"], color=_BLUE, marker="o", markersize=2.5)
    ax.axvline(1, color="0.4", linewidth=0.8)
    ax.set(title=f"Influence ({years['overall_pct'].iloc[0]:.1f}% overall)", xlabel="Factor")


def residuals(results: Results, part: str) -> Figure | None:
    """Draw box plots of a part's residuals: by year, by fitted value, and by each covariate."""
    rows = _of_part(results, "pub.cpue_residual", part, "variable", "position")
    levels_by_variable = dict(figures.split(rows, "variable"))
    if not levels_by_variable:
        return None
    first = [name for name in ("year", "fitted") if name in levels_by_variable]
    variables = list(dict.fromkeys([*first, *levels_by_variable]))
    figure, axes = figures.panels(len(variables), share_y=True)
    for ax, variable in zip(axes, variables, strict=True):
        _draw_boxes(ax, levels_by_variable[variable])
        ax.set_title(variable)
    figure.supylabel("Residual (standard deviations)")
    return figure


def _draw_boxes(ax: Axes, levels: pd.DataFrame) -> None:
    for percentile in _NORMAL_PERCENTILES:
        style = "-" if percentile == 0 else ":"
        ax.axhline(percentile, color="0.6", linewidth=0.6, linestyle=style)
    position = levels["position"]
    ax.vlines(position, levels["q05"], levels["q95"], color=_BLUE, linewidth=0.8)
    # The boxes narrow as the levels grow in number.
    ax.vlines(position, levels["q25"], levels["q75"], color=_BLUE, lw=min(5, 90 / len(levels)))
    ax.plot(position, levels["q50"], "_", color="black", markersize=min(7, 120 / len(levels)))
    ax.set_xlim(position.min() - 0.7, position.max() + 0.7)
    ax.grid(False)
    _label_levels(ax, levels)


def quantiles(results: Results) -> Figure | None:
    """Draw each part's residuals against the quantiles of a normal distribution."""
    parts = figures.split(results.view("pub.cpue_quantile", ("part", "expected")), "part")
    if not parts:
        return None
    figure, axes = figures.panels(len(parts), height=3.4)
    for ax, (name, points) in zip(axes, parts, strict=True):
        ends = [points["expected"].min(), points["expected"].max()]
        ax.plot(ends, ends, color="0.4", linewidth=0.8)
        ax.plot(points["expected"], points["observed"], "o", color=_BLUE, markersize=2.5)
        ax.set_title(name)
    figures.label_axes(figure, axes, "Normal quantile", "Residual quantile")
    return figure


def composition(results: Results) -> Figure | None:
    """Draw each species' loading on each component of the targeting proxy."""
    rows = results.view("pub.cpue_composition", ("component", "species"))
    if rows.empty:
        return None
    rows["component"] += rows["share"].map(" ({:.0%})".format)
    return figures.estimates(
        rows,
        "species",
        "loading",
        xlabel="Loading",
        ylabel="Species",
        panel="component",
        reference=0,
    )


def vessels(results: Results) -> Figure | None:
    """Draw vessels' effects on the catch by name. A report for readers has no such rows."""
    rows = results.view("pub.confidential_cpue_vessel", ("part", "effect"))
    if rows.empty:
        return None
    rows = rows[rows["part"] == "catch"].nlargest(MOST_VESSELS, "records").sort_values("effect")
    half_width = PLOTTED_Z * rows["se"]
    rows = rows.assign(lo=rows["effect"] - half_width, hi=rows["effect"] + half_width)
    return figures.estimates(
        rows,
        "vessel",
        "effect",
        xlabel="Effect (log)",
        ylabel="Vessel",
        interval=("lo", "hi"),
        reference=0,
    )
