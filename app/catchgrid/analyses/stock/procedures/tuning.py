"""Find the setting with which a rule meets a target with a stated chance.

Every setting is tried on the same draws, so the answer is the root of a function with no noise in
it. The share of draws that meet the target moves in steps, so the function is the matching
quantile of depletion, less the target. The search steps out from the rule's default until that
changes sign, and Brent's method then closes in.
"""

import math
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np
from scipy.optimize import brentq

from catchgrid.analyses.stock.procedure_sections import TuningGoal
from catchgrid.analyses.stock.procedures.closed_loop import OperatingModel
from catchgrid.analyses.stock.procedures.rules import HarvestRule

# The numbers below are judgements.

# The search stops when the chance is this little above the goal: a fifth of its sampling error
# over 2,000 draws.
_CHANCE_TOLERANCE = 0.002
# Or when the setting is known to this share of the first step, as where the chance jumps.
_SETTING_TOLERANCE = 1e-3
_MOST_ITERATIONS = 30
_STEP_GROWTH = 3
# For a target slope, per year. At the end of its range the default gains close the fishery.
_FIRST_SLOPE_STEP = 0.03
_MOST_SLOPE = 1.0
# For a catch, as multiples of the largest of past years.
_FIRST_CATCH_STEP = 0.1
_MOST_CATCH = 100


class Tuning(NamedTuple):
    """Where a search ended.

    Attributes:
        rule: With the setting that came closest to the goal, from above if any did.
        chance: Of the target, with that setting.
        outcome: "out of reach" if the most cautious setting falls short, and "always met" if the
            boldest does better than the goal.
        runs: How many settings were tried.
    """

    rule: HarvestRule
    chance: float
    outcome: Literal["found", "out of reach", "always met"]
    runs: int


class _SettingRange(NamedTuple):
    cautious: float
    bold: float
    first_step: float


def tune(world: OperatingModel, rule: HarvestRule, goal: TuningGoal) -> Tuning:
    """Tune a rule, starting from its present setting."""
    draw_count = len(world.draws.origin)
    # Rounded, or 0.7 × 2,000 might come to a hair over 1,400.
    draws_needed = max(math.ceil(round(goal.probability * draw_count, 6)), 1)
    chances: dict[float, float] = {}
    margins: dict[float, float] = {}

    def margin(setting: float) -> float:
        """Give the depletion to spare in the last draw that must pass; 0 if near enough."""
        if setting not in margins:
            futures = world.run(replace(rule, setting=setting), until_year=goal.year)
            chances[setting] = futures.chance_of(goal)
            is_near = 0 <= chances[setting] - draws_needed / draw_count <= _CHANCE_TOLERANCE
            spare = np.sort(futures.depletion_in(goal.year))[-draws_needed] - goal.depletion
            margins[setting] = 0.0 if is_near else float(spare)
        return margins[setting]

    def ended(setting: float, outcome: Literal["found", "out of reach", "always met"]) -> Tuning:
        return Tuning(replace(rule, setting=setting), chances[setting], outcome, len(chances))

    limits = _range_of(world, rule)
    near = far = rule.setting
    has_room = margin(near) > 0
    end = limits.bold if has_room else limits.cautious
    step = limits.first_step
    while margin(near) * margin(far) > 0:
        if far == end:
            return ended(end, "always met" if has_room else "out of reach")
        near = far
        far = end if abs(end - near) <= step else near + math.copysign(step, end - near)
        step *= _STEP_GROWTH
    if margin(far) != 0:
        tolerance = _SETTING_TOLERANCE * limits.first_step
        brentq(margin, near, far, xtol=tolerance, maxiter=_MOST_ITERATIONS, disp=False)
    meeting = [setting for setting in margins if margins[setting] >= 0]
    return ended(min(meeting, key=margins.__getitem__), "found")


def _range_of(world: OperatingModel, rule: HarvestRule) -> _SettingRange:
    if rule.procedure.rule == "trend":
        return _SettingRange(cautious=_MOST_SLOPE, bold=-_MOST_SLOPE, first_step=_FIRST_SLOPE_STEP)
    largest_t = max(float(world.model.data.catch_t.sum(1).max()), rule.setting)
    return _SettingRange(
        cautious=0.0, bold=_MOST_CATCH * largest_t, first_step=_FIRST_CATCH_STEP * largest_t
    )
