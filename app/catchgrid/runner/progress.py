"""The progress bar of a run. It is drawn on a terminal alone, so that logs and pipes stay clean."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import rich.progress

_REDRAW_EVERY_S = 0.25


class ProgressBar:
    """Shows how long a run has taken, and how many of a stage's fits are done.

    Args:
        display: Where it is drawn. Without one, nothing is shown.
    """

    def __init__(self, display: "rich.progress.Progress | None" = None) -> None:
        self._display = display
        self._ticker: threading.Thread | None = None
        self._is_stopping = threading.Event()

    @contextmanager
    def stage(self, label: str, total: int) -> Iterator[Callable[[int], None]]:
        """Show a bar of `total` fits, and give the function to call as each is done."""
        display = self._display
        if display is None:
            yield lambda position: None
            return
        task = display.add_task(label, total=total)
        try:
            yield lambda position: display.update(task, advance=1, refresh=True)
        finally:
            display.remove_task(task)

    @contextmanager
    def without_thread(self) -> Iterator[None]:
        """Redraw only as fits end, since a process with a second thread may not be forked."""
        self.stop_ticking()
        try:
            yield
        finally:
            self.start_ticking()

    def start_ticking(self) -> None:
        """Keep the clock moving during a long fit, which says nothing until it ends."""
        if self._display is not None:
            self._is_stopping.clear()
            self._ticker = threading.Thread(target=self._tick, args=(self._display,), daemon=True)
            self._ticker.start()

    def stop_ticking(self) -> None:
        """End the thread that redraws the bar."""
        self._is_stopping.set()
        if self._ticker is not None:
            self._ticker.join()
            self._ticker = None

    def _tick(self, display: "rich.progress.Progress") -> None:
        while not self._is_stopping.wait(_REDRAW_EVERY_S):
            display.refresh()


@contextmanager
def progress_bar(name: str) -> Iterator[ProgressBar]:
    """Show the progress of the analysis `name` on standard error, and rub it out at the end."""
    if sys.stderr is None or not sys.stderr.isatty():
        yield ProgressBar()
        return
    with _display() as display:
        # A run that is killed could not bring a hidden cursor back.
        display.console.show_cursor(True)
        display.add_task(name, total=None)
        bar = ProgressBar(display)
        bar.start_ticking()
        try:
            yield bar
        finally:
            bar.stop_ticking()


def _display() -> "rich.progress.Progress":
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    return Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn("{task.completed:.0f} of {task.total:.0f}"),
        TimeElapsedColumn(),
        console=Console(stderr=True),
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
    )
