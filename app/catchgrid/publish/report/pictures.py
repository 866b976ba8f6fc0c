"""Draw a declared figure in the report's style, as an image to embed."""

import base64
import io
import warnings
from typing import Any

import matplotlib
import matplotlib.figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from catchgrid.publish import palette
from catchgrid.publish.presentation import Figure
from catchgrid.publish.results import Results

_STYLE: dict[Any, Any] = {
    "axes.axisbelow": True,
    "axes.edgecolor": "0.5",
    "axes.formatter.limits": (-5, 7),
    "axes.formatter.useoffset": False,
    "axes.grid": True,
    "axes.prop_cycle": f"cycler(color={list(palette.CATEGORIES)})",
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": 9.5,
    "figure.labelsize": 9,
    "font.size": 9,
    "grid.color": "0.92",
    "image.cmap": palette.SEQUENTIAL,
    "legend.frameon": False,
    "lines.linewidth": 1.4,
    # A name with two dollar signs is a name, not a formula.
    "text.parse_math": False,
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
}


def picture(figure: Figure, results: Results) -> str | None:
    """Draw a figure as a data URL; None if the run has nothing to show in it."""
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        # A letter that the font lacks is drawn as a box. This warning has no class of its own.
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        drawn = figure.draw(results)
        if drawn is None:
            return None
        _plain_log_ticks(drawn)
        image = io.BytesIO()
        drawn.savefig(image, format="png", dpi=140, metadata={"Software": None})
    return "data:image/png;base64," + base64.b64encode(image.getvalue()).decode()


def _plain_log_ticks(figure: matplotlib.figure.Figure) -> None:
    """Write the ticks of log axes as numbers, since formulas are turned off."""
    for axes in figure.axes:
        for axis in (axes.xaxis, axes.yaxis):
            if axis.get_scale() not in ("log", "symlog"):
                continue
            low, high = sorted(axis.get_view_interval())
            if axis.get_scale() == "log" and high < 100 * low:
                axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
            axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
            axis.set_minor_formatter(NullFormatter())
