"""`kind = "targeting"`: read the shots and their drivers, fit, and return the tables."""

from importlib.resources import files

import pandas as pd

from catchgrid.analyses.shared.cells import cell_size_deg, rectangle_findings
from catchgrid.analyses.shared.shots import SHOT_LOADS
from catchgrid.analyses.targeting.fitting.selection import chosen_by
from catchgrid.analyses.targeting.pipeline import fit_all, problem_of
from catchgrid.analyses.targeting.prepare.season import SEASON_CHECK
from catchgrid.analyses.targeting.read import read_selected
from catchgrid.analyses.targeting.read_drivers import read_drivers
from catchgrid.analyses.targeting.results import checks, indices, residuals, tables
from catchgrid.analyses.targeting.results.grid import grid_tables
from catchgrid.analyses.targeting.results.selection_checks import (
    evidence_findings,
    selection_findings,
)
from catchgrid.analyses.targeting.settings import TargetingSettings
from catchgrid.runner.analysis import Analysis, Outcome
from catchgrid.runner.context import Context

_SUMMARY_COLUMNS = [
    "types",
    "catches",
    "kappa",
    "log_likelihood",
    "mixed_bic",
    "held_out",
    "converged",
    "sound",
    "chosen",
]
_SUMMARY_DECIMALS = {"kappa": 2, "log_likelihood": 1, "mixed_bic": 1, "held_out": 1}


def run(settings: TargetingSettings, context: Context) -> Outcome:
    """Fit each number of types to the selected shots, and publish the chosen fit's indices."""
    species = settings.species
    shots = read_selected(context, settings)
    frame = shots.frame
    economy = read_drivers(context, settings, frame)

    problem = problem_of(frame, economy.drivers, settings, context.map)
    # One type is always fitted, since it shows what the choice term does unaided.
    fits = fit_all(problem, settings, context.map)
    pulls = checks.choice_pulls(fits[0], species)
    fits = [fit for fit in fits if fit.types in settings.types]
    chosen = chosen_by(settings.choose_by, fits)

    series = indices.all_series(frame, settings, problem.one_type, fits, context.map)
    asked_deg = settings.cell_deg if "cell_deg" in settings.model_fields_set else None
    cell_deg = cell_size_deg(frame, asked_deg, settings.cell_deg)
    ranks = residuals.residual_ranks(problem.shots, chosen, settings.seed)
    has_vessels = frame["vessel"].nunique() > 1
    has_prices = economy.drivers.has_prices
    doubts = [
        *checks.one_type_findings(problem, species),
        *checks.fleet_findings(frame),
        *selection_findings(fits, chosen, settings.choose_by, series, has_prices),
        *evidence_findings(chosen, series, has_vessels, has_prices),
        *residuals.residual_findings(ranks, species, chosen, settings.families),
    ]
    for fit in fits:
        gap = indices.index_gap(series, chosen.label, [fit.label])
        doubts += checks.fit_findings(fit, species, fit is chosen, gap.share)
    findings = [
        *shots.findings,
        *rectangle_findings(frame, cell_deg),
        *economy.findings,
        *indices.year_findings(series, chosen),
        *checks.pull_findings(pulls, chosen),
        *doubts,
    ]
    doubts += [found for found in shots.findings if found.code == SEASON_CHECK]
    series = indices.with_doubts(series, fits, chosen, checks.pulled_species(pulls), doubts)

    ranking = tables.fit_table(fits, chosen)
    results = {
        **shots.tables,
        **economy.tables,
        **tables.index_tables(series, fits, chosen),
        **tables.tables_of_every_fit(frame, species, fits),
        **grid_tables(frame, species, chosen, cell_deg, settings.effort),
        "result.targeting_fit": ranking,
        "result.targeting_residual": residuals.residual_table(ranks, species, chosen),
        "result.targeting_shot": tables.shot_table(frame, chosen),
        "result.targeting_preference": tables.preference_table(frame, problem.shots.block, chosen),
        "result.cpue_year": tables.year_table(frame, species, settings.effort),
    }
    return Outcome(results, findings, shots.screening, _summary(ranking))


def _summary(ranking: pd.DataFrame) -> pd.DataFrame:
    """Shorten the table of fits for the terminal."""
    return ranking[_SUMMARY_COLUMNS].round(_SUMMARY_DECIMALS).dropna(axis=1, how="all")


def _loads(settings: TargetingSettings) -> list[str]:
    """List the kinds of load that it reads itself. A named market analysis reads its own sales."""
    kinds = list(SHOT_LOADS)
    if settings.choice and settings.market is True:
        kinds.append("market")
    if settings.choice and settings.tac:
        kinds.append("tac")
    return kinds


def _market_analyses(settings: TargetingSettings) -> list[str]:
    return [settings.market] if isinstance(settings.market, str) else []


ANALYSIS = Analysis(
    settings=TargetingSettings,
    run=run,
    loads=_loads,
    template=files(__package__).joinpath("template.toml").read_text(encoding="utf-8"),
    analyses=_market_analyses,
)
