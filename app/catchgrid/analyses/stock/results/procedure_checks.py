"""The findings of the harvest rules and their trials. Each rule, or trial, is an equal share."""

from dataclasses import replace

import numpy as np

from catchgrid.analyses.stock.procedure_sections import BASE, TUNED_KEY
from catchgrid.analyses.stock.procedures.evaluation import FittedGrid, ProcedureTests, RuleResult
from catchgrid.analyses.stock.procedures.future_index import FEWEST_PAIRS, successive_pairs
from catchgrid.analyses.stock.procedures.plan import reads_index
from catchgrid.analyses.stock.results.procedure_tables import shortfall_chance
from catchgrid.analyses.stock.results.rule_index_checks import rule_index_checks
from catchgrid_etl.findings import Finding, check

# Each limit is a judgement.

# How far above its goal a tuned chance may be.
_MOST_CHANCE_MISSED = 0.02
# The sampling error of a tuned chance: 2,000 draws give at most 0.011.
_MOST_CHANCE_SE = 0.025
# The share of a rule's draws that in some year cannot take the TAC.
_MOST_DRAWS_SHORT = 0.05


def procedure_checks(tests: ProcedureTests) -> list[Finding]:
    """List the findings of the procedures, and then those of the trials."""
    base = tests.grids[BASE]
    share = 1 / len(tests.results)
    findings = [*tests.plan.findings, *_index_errors(base)]
    findings += rule_index_checks(base, tests.plan.real_index.observed)
    for result in tests.results:
        findings += _tuning(result, share)
        findings.append(_shortfall(result, share))
        if result.reads_future_first:
            findings.append(_no_next_tac(result, base, share))
    for name in list(tests.grids)[1:]:
        findings += _trial(name, tests)
    return findings


def _index_errors(base: FittedGrid) -> list[Finding]:
    """Warn where the future index's errors are taken as independent for want of years."""
    if not reads_index(base.settings) or base.settings.projection.cpue_correlation is not None:
        return []
    if all(successive_pairs(own).sum() >= FEWEST_PAIRS for own in base.model.cpue_series.values()):
        return []
    finding = Finding(
        "index-correlation-assumed",
        "warn",
        f"The index has under {FEWEST_PAIRS} pairs of successive years, so its future errors are "
        "taken as independent, which flatters a rule.",
        subject="procedures",
        mend="Set projection.cpue_correlation.",
        name="errors of the index",
    )
    return [finding]


def _tuning(result: RuleResult, share: float) -> list[Finding]:
    tuning = result.tuning
    goal = result.rule.procedure.tune
    if tuning is None or goal is None:
        return []
    setting = f"{TUNED_KEY[result.rule.procedure.rule]} = {tuning.rule.setting:.4g}"
    aim = f"a chance of {goal.probability:g} of {goal.depletion:g} B0 in {goal.year}"
    if tuning.outcome != "found":
        is_short = tuning.outcome == "out of reach"
        verdict = "No setting gives" if is_short else "Every setting does better than"
        finding = Finding(
            "target-out-of-reach" if is_short else "target-always-met",
            "warn",
            f"{verdict} {aim}. The {'most cautious' if is_short else 'boldest'}, {setting}, "
            f"gives {tuning.chance:.2f}. The results are of that setting, and no TAC is advised.",
            subject=result.name,
            mend="Change the target or its year, or allow larger or earlier changes of the TAC.",
            share=share,
            name="tuning",
        )
        return [finding]
    draw_count = len(result.futures[BASE].tac_t)
    se = np.sqrt(goal.probability * (1 - goal.probability) / draw_count)
    is_close = check(
        "tuning",
        tuning.chance - goal.probability <= _MOST_CHANCE_MISSED,
        f"For {aim}, the nearest setting is {setting}. It gives {tuning.chance:.3f}, and "
        f"{result.fresh_chance:.3f} on fresh draws.",
        subject=result.name,
        mend="The chance jumps past the goal here; lower min_change_t, or raise projection.draws.",
        share=share,
    )
    is_precise = check(
        "tuning-draws",
        bool(se <= _MOST_CHANCE_SE),
        f"Over {draw_count:,} draws the chance has a sampling error of {se:.3f}.",
        subject=result.name,
        mend="Raise projection.draws before the tuned setting is used.",
        share=share,
    )
    return [is_close, is_precise]


def _shortfall(result: RuleResult, share: float) -> Finding:
    chance = shortfall_chance(result.futures[BASE])
    return check(
        "rule-shortfall",
        chance <= _MOST_DRAWS_SHORT,
        f"In {chance:.0%} of the draws the stock at some time runs too short of fish for the TAC.",
        subject=result.name,
        mend="Read the rule's lowest biomass beside its chance of the target.",
        share=share,
        name="shortfall",
    )


def _no_next_tac(result: RuleResult, base: FittedGrid, share: float) -> Finding:
    change_year = base.plan.change_year
    return Finding(
        "next-tac-unknown",
        "warn",
        f"Its first TAC, for {change_year}, needs the index of "
        f"{change_year - result.rule.procedure.lag_years}, and a rule reads the real index only "
        f"up to {base.model.last_year}, the last year fitted. The rule is tested, but no TAC is "
        "advised.",
        subject=result.name,
        mend="Load the catch and the index up to that year, raise lag_years, or bring "
        "projection.change_year forward.",
        share=share,
        name="next TAC",
    )


def _trial(name: str, tests: ProcedureTests) -> list[Finding]:
    """Check a trial's fits, and pass on what it had to assume that the base did not."""
    grid = tests.grids[name]
    subject = f"trial {name}"
    share = 1 / len(tests.grids)
    failures = [fit for fit in grid.fits if not fit.converged]
    detail = f"{len(grid.cells)} of {len(grid.fits)} cells converged."
    if failures:
        left_out = "The rest are" if grid.cells else "The trial is"
        detail += f" {left_out} left out. In {failures[0].cell}, {failures[0].problem}."
    findings = [
        check(
            "trial-convergence",
            not failures,
            detail,
            subject=subject,
            mend="Fix that quantity in the trial's changes, or take the trial out.",
            share=share * min(sum(fit.cell.prior for fit in failures), 1.0),
            name="convergence",
            otherwise="fail",
        )
    ]
    for finding in grid.model.findings:
        if not finding.passed and finding not in tests.grids[BASE].model.findings:
            findings.append(replace(finding, subject=subject, share=share * finding.share))
    if grid.cells and all(_is_as_base(result, name) for result in tests.results):
        finding = Finding(
            "trial-changes-nothing",
            "warn",
            "Every future is the same as in the base model, so it shows no robustness.",
            subject=subject,
            mend="Check that its changes differ from the analysis, and that their data are loaded.",
            share=share,
            name="no change",
        )
        findings.append(finding)
    return findings


def _is_as_base(result: RuleResult, trial: str) -> bool:
    return np.array_equal(result.futures[trial].spawning_t, result.futures[BASE].spawning_t)
