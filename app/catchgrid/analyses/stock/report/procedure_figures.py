"""The report's figures and tables of harvest rules. Each is left out of a run that has none."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import pandas as pd

from catchgrid.analyses.stock.procedure_sections import BASE, TUNED_KEY
from catchgrid.publish import figures, palette
from catchgrid.publish.results import Results

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_BLUE, _ORANGE = palette.CATEGORIES[:2]
# How many past years are drawn before the futures.
_YEARS_OF_HISTORY = 15
_MARKERS = "os^Dv<>P"
# The rows of the table of rules: each statistic's title and format.
_ROWS = {
    "next_tac_t": ("Next TAC, t", ",.0f"),
    "next_tac_year": ("Its first year", ".0f"),
    "target_depletion": ("Target, share of B0", "g"),
    "target_year": ("Year of the target", ".0f"),
    "target_probability": ("Chance of the target", ".2f"),
    "fresh_target_probability": ("The same, on fresh draws", ".2f"),
    "lowest_depletion": ("Lowest biomass, share of B0", ".3f"),
    "mean_catch_t": ("Mean catch, t", ",.0f"),
    "catch_variability": ("Yearly change in catch", ".1%"),
    "shortfall_probability": ("Chance of running short of fish", ".2f"),
}


def _statistics(results: Results) -> pd.DataFrame:
    return results.view("pub.stock_procedure_trial").sort_values("position")


def _by_rule(results: Results) -> list[tuple[str, pd.DataFrame]]:
    """Give each rule's statistics in the base model, indexed by their names."""
    rows = _statistics(results)
    return figures.split(rows[rows["trial"] == BASE].set_index("statistic"), "procedure")


def _style(rank: int) -> dict[str, Any]:
    """Give a rule the colour and the marker that it has in every figure."""
    lap, position = divmod(rank, len(palette.CATEGORIES))
    marker = _MARKERS[(position + lap) % len(_MARKERS)]
    return {"color": palette.CATEGORIES[position], "marker": marker}


def performance(results: Results) -> pd.DataFrame:
    """Tabulate the rules side by side: a row for each statistic, a column for each rule."""
    columns = {}
    for name, rows in _by_rule(results):
        cells = {}
        for statistic, (title, form) in _ROWS.items():
            if statistic not in rows.index:
                cells[title] = "none"
                continue
            value, low, high = (rows[column][statistic] for column in ("value", "lo", "hi"))
            spread = f" ({low:{form}} to {high:{form}})" if pd.notna(low) else ""
            cells[title] = f"{value:{form}}{spread}"
        (key,) = set(TUNED_KEY.values()) & set(rows.index)
        cells["Setting"] = f"{key} = {rows['value'][key]:.5g}"
        columns[name] = cells
    return pd.DataFrame(columns).rename_axis("Statistic").reset_index(allow_duplicates=True)


def worms(results: Results) -> Figure | None:
    """Draw each rule's depletion and catch: the past, the spread of futures, and single draws."""
    rules = _by_rule(results)
    if not rules:
        return None
    past = results.view("pub.stock_status").sort_values("year").tail(_YEARS_OF_HISTORY)
    years = results.view("pub.stock_procedure_year").sort_values("year")
    draws = results.view("pub.stock_procedure_draw").sort_values("year")
    figure, axes = figures.panels(2 * len(rules), columns=2, height=2.1, share_x=True)
    for (name, rows), left, right in zip(rules, axes[::2], axes[1::2], strict=True):
        spread = years[(years["procedure"] == name) & (years["trial"] == BASE)]
        own_draws = draws[draws["procedure"] == name]
        _worm_panel(left, past, spread, own_draws, "depletion", "")
        _worm_panel(right, past, spread, own_draws, "catch", "_t")
        target = rows["value"]
        left.plot(
            target["target_year"], target["target_depletion"], "D", color=_ORANGE, label="target"
        )
        left.set_title(f"{name}: spawning biomass, share of B0")
        right.set_title(f"{name}: catch, t")
    for column in (axes[::2], axes[1::2]):
        top = max(ax.get_ylim()[1] for ax in column)
        for ax in column:
            ax.set_ylim(0, top)
    figures.whole_ticks(axes[0])
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=5)
    figure.supxlabel("Year")
    return figure


def _worm_panel(
    ax: Axes, past: pd.DataFrame, spread: pd.DataFrame, draws: pd.DataFrame, name: str, unit: str
) -> None:
    """Draw one quantity, whose columns are named as in `catch_t` and `catch_p10_t`."""
    year = spread["year"]
    low, median, high = (spread[f"{name}_{part}{unit}"] for part in ("p10", "median", "p90"))
    ax.plot(past["year"], past[name + unit], color="0.2", label="past")
    ax.fill_between(year, low, high, color=_BLUE, alpha=0.2, lw=0, label="10th to 90th percentile")
    lines = ax.plot(draws.pivot(index="year", columns="draw", values=name + unit), "0.45", lw=0.5)
    lines[0].set_label("single draws")
    ax.plot(year, median, color=_BLUE, lw=2, label="median")


def trade_offs(results: Results) -> Figure | None:
    """Set each rule's mean catch against its lowest biomass, and against the catch's steadiness."""
    rules = _by_rule(results)
    if not rules:
        return None
    figure, (risk, steadiness) = figures.panels(2, height=3.4, share_x=True)
    for rank, (_, rows) in enumerate(rules):
        style = _style(rank)
        value, low, high = (rows[column] for column in ("value", "lo", "hi"))
        catch_t = value["mean_catch_t"]
        for ax, key, scale in (
            (risk, "lowest_depletion", 1),
            (steadiness, "catch_variability", 100),
        ):
            height = scale * value[key]
            bar = {"color": style["color"], "alpha": 0.6}
            ax.plot([low["mean_catch_t"], high["mean_catch_t"]], [height, height], **bar)
            ax.plot([catch_t, catch_t], [scale * low[key], scale * high[key]], **bar)
            ax.plot(catch_t, height, ls="", zorder=3, **style)
    risk.set(title="Lowest spawning biomass, share of B0", ylim=(0, None))
    steadiness.set(title="Yearly change in catch, %", ylim=(0, None))
    figure.supxlabel("Mean catch, t")
    _legend(figure, risk, [name for name, _ in rules])
    return figure


def robustness(results: Results) -> Figure | None:
    """Draw each rule's chance of the target, lowest biomass and mean catch in every trial."""
    rows = _statistics(results)
    trials = list(dict.fromkeys(rows["trial"]))
    if len(trials) < 2:
        return None
    rules = figures.split(rows, "procedure")
    titles = {
        "target_probability": "Chance of the target",
        "lowest_depletion": "Lowest biomass, share of B0",
        "mean_catch_t": "Mean catch, t",
    }
    height = 0.9 + len(trials) * (0.15 + 0.1 * len(rules))
    figure, axes = figures.panels(len(titles), height=height, share_y=True)
    for ax, (statistic, title) in zip(axes, titles.items(), strict=True):
        for rank, (_, of_rule) in enumerate(rules):
            shown = of_rule[of_rule["statistic"] == statistic]
            offset = 0.7 * ((rank + 0.5) / len(rules) - 0.5)
            places = [trials.index(trial) + offset for trial in shown["trial"]]
            style = _style(rank)
            ax.hlines(places, shown["lo"], shown["hi"], color=style["color"], alpha=0.6)
            ax.plot(shown["value"], places, ls="", markersize=4, **style)
        ax.set(title=title, xlim=(0, None))
    axes[0].set(xlim=(0, 1), ylim=(len(trials) - 0.5, -0.5))
    axes[0].set_yticks(range(len(trials)), trials)
    _legend(figure, axes[0], [name for name, _ in rules])
    return figure


def _legend(figure: Figure, ax: Axes, names: list[str]) -> None:
    """Name the rules, each of which has one line of markers in `ax`."""
    markers = [line for line in ax.lines if line.get_marker() != "None"]
    figure.legend(markers, names, loc="outside upper center", ncols=5)
