"""What each kind of analysis offers to `catchgrid simulate` and `catchgrid demo`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from catchgrid.parallel import Workers
from catchgrid_etl.postgres import Connection


@dataclass(frozen=True)
class Request:
    """The options of `catchgrid simulate`. The folder `out` exists."""

    out: Path
    seed: int
    replicates: int | None
    workers: Workers


@dataclass(frozen=True)
class Scenario:
    """Test data or a study. `run` writes its files and returns the text to print."""

    description: str
    run: Callable[[Request], str]


@dataclass(frozen=True)
class Demo:
    """Files to load under `dataset`, as (kind, path), then analysis files to run.

    `verdict` reads `pub` and says how the results compare with the simulated truth. A grid is named
    after its file. `then` is a further demo, of another dataset.
    """

    dataset: str
    loads: Sequence[tuple[str, Path]]
    analyses: Sequence[Path]
    verdict: Callable[[Connection], str]
    then: "Demo | None" = None
