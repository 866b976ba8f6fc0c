"""What each kind of analysis declares and returns."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

import pandas as pd
import pyarrow as pa
from pydantic import BaseModel, ConfigDict, Field

from catchgrid.runner.context import Context

Rows: TypeAlias = pd.DataFrame | pa.Table


class Section(BaseModel):
    """A table of an analysis file. An unknown key is an error."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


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
