"""Draw a declared figure in the report's style, as an image to embed."""

import base64
import io
import multiprocessing
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection
from typing import Any

import matplotlib
import matplotlib.figure
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from catchgrid.processes import forking, is_safe_to_fork
from catchgrid.publish import palette
from catchgrid.publish.presentation import Figure
from catchgrid.publish.results import Results

_DOTS_PER_INCH = 140
# Above any year, which takes no separator.
_LEAST_SEPARATED = 10_000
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
    # A stated height saves the search for one that clears the ticks.
    "axes.titley": 1.0,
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


class Picture:
    """A figure that a fork turns into an image, while the database is read for the next."""

    def __init__(self, figure: matplotlib.figure.Figure) -> None:
        self._figure = figure
        self._fork: multiprocessing.context.ForkProcess | None = None
        self._url = ""
        if not is_safe_to_fork():
            return
        self._inbox, outbox = multiprocessing.Pipe(duplex=False)
        fork = multiprocessing.get_context("fork").Process(target=self._send, args=(outbox,))
        fork.daemon = True
        with outbox, forking(), suppress(OSError):
            fork.start()
            self._fork = fork

    def _send(self, outbox: Connection) -> None:
        self._inbox.close()  # so that sending ends if the parent does
        with suppress(Exception):  # the parent then draws it, and meets the error itself
            outbox.send(_data_url(self._figure))

    def result(self) -> str:
        """Give the image as a data URL. It is drawn here if no fork has drawn it."""
        if self._fork:
            with self._inbox, suppress(EOFError, OSError):
                self._url = self._inbox.recv()
            self._fork.join()
            self._fork = None
        self._url = self._url or _data_url(self._figure)
        return self._url


class Pictures:
    """Draws a report's figures."""

    def __init__(self) -> None:
        self.started: list[Picture] = []

    def start(self, figure: Figure, results: Results) -> Picture | None:
        """Begin a figure's image; None if the run has nothing to show in it."""
        drawn = figure.draw(results)
        if drawn is None:
            return None
        finish(drawn)
        self.started.append(Picture(drawn))
        return self.started[-1]


@contextmanager
def styled() -> Iterator[None]:
    """Set the report's style."""
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        # A letter that the font lacks is drawn as a box. This warning has no class of its own.
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield


@contextmanager
def drawing() -> Iterator[Pictures]:
    """Set the report's style, and wait at the end until every picture is finished."""
    with styled():
        pictures = Pictures()
        yield pictures
        for picture in pictures.started:
            picture.result()


def finish(figure: matplotlib.figure.Figure) -> None:
    """Give a drawn figure the touches that all have."""
    _plain_log_ticks(figure)
    _separate_thousands(figure)
    _fix_blank_labels(figure)


def _data_url(figure: matplotlib.figure.Figure) -> str:
    return "data:image/png;base64," + base64.b64encode(as_png(figure)).decode()


def as_png(figure: matplotlib.figure.Figure) -> bytes:
    """Turn a figure into an image."""
    image = io.BytesIO()
    figure.set_dpi(_DOTS_PER_INCH)
    # `savefig` would go through the whole figure twice.
    canvas: Any = FigureCanvasAgg(figure)
    canvas.print_png(image, metadata={"Software": None})
    return image.getvalue()


def _fix_blank_labels(figure: matplotlib.figure.Figure) -> None:
    """Spare the measuring of every tick, which would only find a place for a label with no text."""
    for axes in figure.axes:
        for axis in (axes.xaxis, axes.yaxis):
            if not axis.get_label_text():
                axis.set_label_coords(0.5, 0.5)


def _separate_thousands(figure: matplotlib.figure.Figure) -> None:
    """Write 7000000 as 7,000,000 on the y axes that reach so high."""
    for axes in figure.axes:
        if axes.get_yscale() == "linear" and max(axes.get_ylim()) >= _LEAST_SEPARATED:
            axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))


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
