"""Catches that were there but were not measured: how screening treats them, and what is said."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np
import pandas as pd

from catchgrid_etl.findings import Finding, check
from catchgrid_etl.screening.shot_rules import ShotRule
from catchgrid_etl.wording import counted

Measure = Literal["kg", "number"]
# What the name of a shot's column of catch starts with, and what was done to get it.
PREFIXES: dict[Measure, str] = {"kg": "kg_", "number": "n_"}
VERBS: dict[Measure, str] = {"kg": "weighed", "number": "counted"}

# A judgement: with less than this share of a year's catches unmeasured, its index barely moves.
_MOST_UNMEASURED_SHARE = 0.02
# The same, where they still count as catches and so only their size is assumed.
_MOST_ASSUMED_SHARE = 0.1


def measured_rule(species: Sequence[str], measure: Measure) -> ShotRule:
    """Keep the shots in which every catch of some species has an amount."""
    columns = [PREFIXES[measure] + name for name in species]
    return ShotRule(f"catch was {VERBS[measure]}", lambda shots: shots[columns].notna().all(axis=1))


def allowing_unmeasured(rule: ShotRule, catch_columns: Sequence[str]) -> ShotRule:
    """Let an unmeasured catch pass a rule that any catch above zero would pass."""
    tested = [name for name in rule.columns if name in catch_columns]
    if not tested or rule.only_needs_value:
        return rule

    def passes(shots: pd.DataFrame) -> "pd.Series[bool]":
        if_least = rule.passes(shots[tested].fillna(np.finfo(float).tiny))
        if_most = rule.passes(shots[tested].fillna(np.inf))
        return if_least & if_most

    return replace(rule, passes=passes)


def unmeasured_findings(
    kept: pd.DataFrame, removed: pd.DataFrame, species: Sequence[str], measure: Measure
) -> list[Finding]:
    """Say what became of the unmeasured catches.

    Args:
        kept: The shots that passed every rule.
        removed: Those that passed all but `measured_rule`.
        species: The species whose catches the analysis uses.
        measure: That of the analysis.
    """
    verb = VERBS[measure]
    selected = pd.concat([kept, removed])
    is_removed = pd.Series(selected.index.isin(removed.index), selected.index)
    findings = []
    is_bias = pd.Series(False, selected.index)
    for name in species:
        catch = selected[PREFIXES[measure] + name]
        is_bias |= _in_touched_years(is_removed, catch != 0, selected, _MOST_UNMEASURED_SHARE)
        is_assumed = catch.isna() & ~is_removed
        if is_assumed.any():
            touched = _in_touched_years(is_assumed, catch != 0, selected, _MOST_ASSUMED_SHARE)
            finding = check(
                "catches-unmeasured",
                not touched.any(),
                f"In {counted(int(is_assumed.sum()), 'shot')}, {name} was caught but not {verb}. "
                "They count as catches, and the size of a catch is estimated from the others.",
                subject=name,
                mend="If those catches were unusually small or large, give estimates of them.",
                years=sorted(selected.loc[touched, "year"].astype(int).unique().tolist()),
                rows=int(is_assumed.sum()),
                share=float(is_assumed.mean()),
                name=f"catches were {verb}",
            )
            findings.append(finding)
    if len(removed):
        finding = check(
            "unmeasured-catches-left-out",
            not is_bias.any(),
            f"{len(removed):,} of {counted(len(selected), 'shot')} have a catch that was not "
            f"{verb}, and are left out. Shots without it stay, so its catch rate is too low.",
            subject="shots",
            mend="A CPUE analysis with a delta family, and no targeting from catch composition, "
            "counts them as catches.",
            years=sorted(selected.loc[is_bias, "year"].astype(int).unique().tolist()),
            rows=len(removed),
            share=len(removed) / len(selected),
            name=f"shots' catches were {verb}",
        )
        findings.append(finding)
    return findings


def _in_touched_years(
    marked: "pd.Series[bool]", is_caught: "pd.Series[bool]", shots: pd.DataFrame, most_share: float
) -> "pd.Series[bool]":
    """Mark the marked catches of the years in which they are over a share of all the catches."""
    marked = marked & is_caught
    n_marked = marked.groupby(shots["year"]).transform("sum")
    n_caught = is_caught.groupby(shots["year"]).transform("sum")
    return marked & (n_marked > most_share * n_caught)
