"""Count by year what each rule removes, since a loss that is uneven can pass for a trend."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from catchgrid_etl.screening.shot_rules import ShotRule, Sifted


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
