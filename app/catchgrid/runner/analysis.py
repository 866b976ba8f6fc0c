"""What each kind of analysis declares and returns."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

import pandas as pd
import pyarrow as pa
from pydantic import Field

from catchgrid.kinds import KINDS, module_of
from catchgrid.runner.context import Context
from catchgrid_etl.errors import InputError, did_you_mean
from catchgrid_etl.settings import Section

Rows: TypeAlias = pd.DataFrame | pa.Table


class Settings(Section):
    """The keys that every analysis file has."""

    kind: str
    name: str = Field(min_length=1, max_length=200, pattern=r"^[^\x00-\x1f]*$")
    dataset: str = Field("default", min_length=1, pattern=r"^[^\x00-\x1f]*$")
    seed: int = Field(1, ge=0, lt=2**32)


@dataclass(frozen=True)
class Check:
    """One row of `pub.checks`. `detail` says what was found and, unless it passed, what to do."""

    subject: str
    name: str
    status: Literal["pass", "warn", "fail"]
    detail: str = ""


@dataclass(frozen=True)
class Screened:
    """One row of `pub.screening`: how many records a rule removed, and how many it left."""

    subject: str
    rule: str
    removed: int
    remaining: int


@dataclass(frozen=True)
class Outcome:
    """`tables` maps `result.<table>` to its rows without `run_id`, whole or in pieces.

    `summary` is the short table that the command prints.
    """

    tables: Mapping[str, Rows | Iterable[Rows]]
    checks: Sequence[Check] = ()
    screening: Sequence[Screened] = ()
    summary: pd.DataFrame = field(default_factory=pd.DataFrame)


def _no_analyses(settings: Any) -> Sequence[str]:
    return ()


@dataclass(frozen=True)
class Analysis:
    """A kind of analysis.

    `loads` names the kinds of load that it reads, and `analyses` the other analyses whose results
    it reads: both are recorded as its inputs. `template` is what `catchgrid new` prints.
    """

    settings: type[Settings]
    run: Callable[[Any, Context], Outcome]
    loads: tuple[str, ...]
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
