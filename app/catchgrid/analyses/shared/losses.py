"""Count by year what each rule removes, since a loss that is uneven can pass for a trend."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from catchgrid_etl.findings import Finding
from catchgrid_etl.screening.shot_rules import ShotRule, Sifted

# Judgements. Blanks follow the catch if their share of empty shots is this many standard errors
# from the others', and matter if they shift the chance of a catch this much between two years.
_BLANKS_Z = 4
_BLANKS_SHIFT = 0.05


@dataclass(frozen=True)
class RuleLoss:
    """What one rule removed.

    Attributes:
        rule: What a record must do to stay, as `pub.screening` words it.
        before: By year, how many records the rule was given.
        removed: For the same years, how many of them it removed.
        is_choice: Whether the user chose to do without them, as with a range of depths.
        blank: The column that they lack, if that is why they went.
        is_reported: Whether a finding of its own already says what went, and why.
    """

    rule: str
    before: "pd.Series[int]"
    removed: "pd.Series[int]"
    is_choice: bool = False
    blank: str = ""
    is_reported: bool = False


def count_years(years: "pd.Series[int]", among: "pd.Index[int] | None" = None) -> "pd.Series[int]":
    """Count the records of each year: of those that occur, or of all the years `among`."""
    counts = years.value_counts().sort_index()
    return counts if among is None else counts.reindex(among, fill_value=0)


def shot_losses(
    shots: pd.DataFrame, rules: Sequence[ShotRule], sifted: Sifted, choices: Sequence[ShotRule]
) -> list[RuleLoss]:
    """Count what each rule removed from the years that were asked for.

    Args:
        shots: All the shots, before any rule.
        rules: The rules, in order.
        sifted: What they left.
        choices: Those of the analysis's own rules that select, as the user's screening does.
    """
    is_wanted = np.ones(len(shots), bool)
    for rule in rules:
        if rule.columns == ("year",):
            is_wanted &= rule.passes(shots).to_numpy()
    before = count_years(shots.loc[is_wanted, "year"])
    chosen = {rule.name for rule in choices}

    losses = []
    for position in np.unique(sifted.removed_by).tolist():
        rule = rules[position]
        gone = shots.loc[sifted.removed_by.index[sifted.removed_by == position]]
        # A test of depth also removes the shots without one, which nobody chose to lose.
        for column in rule.columns:
            is_blank = gone[column].isna()
            removed = count_years(gone.loc[is_blank, "year"], before.index)
            losses.append(RuleLoss(f"{column} is known", before, removed, blank=column))
            before = before - removed
            gone = gone[~is_blank]
        is_choice = rule.name in chosen or rule.setting not in ("", "impossible", "inland_km")
        removed = count_years(gone["year"], before.index)
        losses.append(RuleLoss(rule.name, before, removed, is_choice))
        before = before - removed
    return [loss for loss in losses if loss.removed.any()]


def blanks_that_follow_catch(
    shots: pd.DataFrame, rules: Sequence[ShotRule], sifted: Sifted, species: str, catch: str
) -> list[Finding]:
    """Warn of a column that is blank more on empty shots than on others, or the reverse.

    `catch` is the species' column, and the other arguments are as in `shot_losses`.
    """
    kept = sifted.shots
    kept_chance = (kept[catch] != 0).astype(float).groupby(kept["year"]).mean()
    findings = []
    for position in np.unique(sifted.removed_by).tolist():
        gone = shots.loc[sifted.removed_by.index[sifted.removed_by == position]]
        for column in rules[position].columns:
            blank = gone[gone[column].isna() & gone["year"].isin(kept_chance.index)]
            if blank.empty or column == catch:
                continue
            both = pd.concat([kept[["year", catch]], blank[["year", catch]]])
            chance = (both[catch] != 0).astype(float).groupby(both["year"]).mean()
            expected = blank["year"].map(chance)
            excess = (blank[catch] != 0).sum() - expected.sum()
            is_beyond_chance = excess**2 > _BLANKS_Z**2 * (expected * (1 - expected)).sum()
            ratio = (kept_chance / chance).dropna()
            shift = ratio.max() - ratio.min()
            if is_beyond_chance and shift > _BLANKS_SHIFT:
                finding = Finding(
                    "blanks-follow-catch",
                    "warn",
                    f"Whether {column} is blank depends on whether {species} was caught. Without "
                    f"those shots, the chance of a catch shifts by {shift:.0%} between years.",
                    column,
                    f"Fill in {column}, or compare with an analysis that does not use it.",
                    rows=len(blank),
                    name="blanks do not follow the catch",
                )
                findings.append(finding)
    return findings
