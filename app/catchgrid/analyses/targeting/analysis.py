"""`kind = "targeting"`: read the shots and their drivers, fit, and return the tables."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from importlib.resources import files

import pandas as pd

from catchgrid.analyses.shared.index_series import Series
from catchgrid.analyses.shared.shots import SHOT_LOADS
from catchgrid.analyses.targeting.fitting.one_type import OneType
from catchgrid.analyses.targeting.fitting.selection import chosen_by
from catchgrid.analyses.targeting.pipeline import fit_all, problem_of
from catchgrid.analyses.targeting.read import read_economy, read_selected
from catchgrid.analyses.targeting.results import tables
from catchgrid.analyses.targeting.results.checks import (
    checks_of,
    fit_check,
    pull_checks,
    selection_checks,
)
from catchgrid.analyses.targeting.results.grid import grid_tables
from catchgrid.analyses.targeting.results.indices import simple_series, species_series
from catchgrid.analyses.targeting.settings import TargetingSettings
from catchgrid.runner.analysis import Analysis, Check, Outcome
from catchgrid.runner.context import Context

_SUMMARY = ["types", "kappa", "log_likelihood", "bic", "held_out", "converged", "chosen"]
_NO_PERIOD = Check(
    "shots",
    "period term",
    "warn",
    "some years share no period of day with the rest, so its effect cannot be told from theirs "
    "and it is left out. A shift between day and night fishing would move the index.",
)


def run(settings: TargetingSettings, context: Context) -> Outcome:
    shots = read_selected(context, settings)
    frame, species = shots.frame, settings.species
    economy = read_economy(context, settings, frame)
    problem = problem_of(frame, economy.drivers, settings, context.map)
    # One type is always fitted, since it shows what the choice term does unaided.
    fits = fit_all(problem, {1, *settings.types}, context.map)
    pulls = pull_checks(fits[0], species)
    fits = [fit for fit in fits if fit.types in settings.types]
    chosen = chosen_by(settings.choose_by, fits)
    simple = context.map(partial(simple_series, frame, settings.knots), species, "simple indices")
    series = {
        name: simple[at] | species_series(frame, name, at, plain, fits, pulls[at].status != "pass")
        for at, (name, plain) in enumerate(zip(species, problem.one_type, strict=True))
    }
    ranking = tables.fit_table(fits, chosen)
    results = {
        **shots.tables,
        **economy.tables,
        **tables.index_tables(series, fits, chosen),
        **tables.tables_by_types(frame, species, fits),
        **grid_tables(frame, species, chosen, settings.cell_deg, settings.effort),
        "result.targeting_fit": ranking,
        "result.targeting_shot": tables.shot_table(frame, chosen),
        "result.targeting_preference": tables.preference_table(frame, problem.shots.period, chosen),
        "result.cpue_year": tables.year_table(frame, species, settings.effort),
    }
    # The chosen fit's checks come first, since only so many warnings are printed.
    ordered = sorted(fits, key=lambda fit: fit is not chosen)
    checks = [
        *shots.findings,
        *economy.checks,
        *_species_checks(series, problem.one_type),
        *pulls,
        *([_NO_PERIOD] if problem.terms.period_is_confounded else []),
        *selection_checks(fits, chosen, settings.choose_by),
        *(check for fit in ordered for check in checks_of(fit, species)),
    ]
    return Outcome(results, checks, shots.screening, _summary(ranking))


def _species_checks(
    series: Mapping[str, Mapping[str, Series]], one_type: Sequence[OneType]
) -> Iterator[Check]:
    for (species, own), fit in zip(series.items(), one_type, strict=True):
        yield fit_check(species, "one-type model", fit.converged, fit.warnings)
        rows = own["nominal"].frame()
        for text, years in rows.groupby("warning")["year"]:
            yield Check(species, "years", "warn", f"{text} in {', '.join(map(str, years))}.")


def _summary(ranking: pd.DataFrame) -> pd.DataFrame:
    rounded = ranking[_SUMMARY].round({"kappa": 2, "log_likelihood": 1, "bic": 1, "held_out": 1})
    return rounded.dropna(axis=1, how="all")


ANALYSIS = Analysis(
    TargetingSettings,
    run,
    lambda settings: (*SHOT_LOADS, "market", "tac"),
    files(__package__).joinpath("template.toml").read_text(encoding="utf-8"),
    lambda settings: [settings.market] if isinstance(settings.market, str) else [],
)
