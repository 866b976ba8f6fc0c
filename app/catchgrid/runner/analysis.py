"""What each kind of analysis declares and returns."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import pandas as pd
import pyarrow as pa
from pydantic import Field

from catchgrid.kinds import KINDS, module_of
from catchgrid.runner.context import Context
from catchgrid_etl.errors import InputError, did_you_mean
from catchgrid_etl.findings import Finding
from catchgrid_etl.settings import Section, Text

ResultRows: TypeAlias = pd.DataFrame | pa.Table


class Settings(Section):
    """The keys that every analysis file has."""

    kind: str
    name: Text = Field(max_length=200)
    dataset: Text = "default"
    seed: int = Field(1, ge=0, lt=2**32)


@dataclass(frozen=True)
class Screened:
    """One row of `pub.screening`: how many records a rule removed, and how many it left."""

    subject: str
    rule: str
    removed: int
    remaining: int


@dataclass(frozen=True)
class Outcome:
    """What a run of an analysis gives back to the runner.

    Attributes:
        tables: The rows of each `result.<table>`, without `run_id`, whole or in pieces.
        findings: Every check that it made, passed or not.
        screening: How many records each rule removed.
        summary: The short table that the command prints.
    """

    tables: Mapping[str, ResultRows | Iterable[ResultRows]]
    findings: Sequence[Finding] = ()
    screening: Sequence[Screened] = ()
    summary: pd.DataFrame = field(default_factory=pd.DataFrame)


def _no_analyses(settings: Any) -> Sequence[str]:
    return ()


@dataclass(frozen=True)
class Analysis:
    """A kind of analysis.

    Attributes:
        settings: The keys of its analysis file.
        run: Reads its inputs through the context, and returns the results.
        loads: Given the settings, names the kinds of load that the run reads.
        template: The commented file that `catchgrid new` prints.
        analyses: Given the settings, names the other analyses whose results the run reads.

    The warnings of those loads and analyses become findings of the run, and it is marked as
    stale when they change.
    """

    settings: type[Settings]
    run: Callable[[Any, Context], Outcome]
    loads: Callable[[Any], Sequence[str]]
    template: str
    analyses: Callable[[Any], Sequence[str]] = _no_analyses


def analysis_of(kind: object) -> Analysis:
    """Find the analysis that a file's `kind` key names."""
    if not isinstance(kind, str) or kind not in KINDS:
        found = "kind is missing" if kind is None else f'kind is "{kind}"'
        hint = did_you_mean(str(kind), KINDS)
        raise InputError(f"{found}; it must be one of {', '.join(KINDS)}.{hint}")
    analysis: Analysis = module_of(kind, "analysis").ANALYSIS
    return analysis
