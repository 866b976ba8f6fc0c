"""The effort analysis: read the clean views, raise, and return the tables."""

from collections.abc import Iterable
from importlib.resources import files

from catchgrid.analyses.effdis import holdout as validation
from catchgrid.analyses.effdis import read as reading
from catchgrid.analyses.effdis.check_settings import check_against_data
from catchgrid.analyses.effdis.prepare.filing_warnings import filing_doubts
from catchgrid.analyses.effdis.prepare.pipeline import prepare
from catchgrid.analyses.effdis.raising.all_fleets import fleet_tasks, raise_ocean
from catchgrid.analyses.effdis.results import annual, bycatch, checks, grids
from catchgrid.analyses.effdis.settings import EffdisSettings
from catchgrid.messages import inform
from catchgrid.runner.analysis import Analysis, Outcome, ResultRows, Screened
from catchgrid.runner.context import Context
from catchgrid_etl.errors import InputError


def run(settings: EffdisSettings, context: Context) -> Outcome:
    settings = reading.with_flag_codes(settings, context)
    inputs = reading.read_inputs(settings, context)
    notes = check_against_data(inputs, settings)
    bycatch_shares = reading.bycatch_shares(settings, context)
    prepared = prepare(inputs, settings)
    del inputs  # the largest thing in memory
    inform(f"Task II strata kept: {prepared.steps[-1].remaining:,}")
    estimates, raised = raise_ocean(prepared, settings, context.map)
    if not estimates:
        raise InputError(
            f"the flags and years asked for have no Task I catch of {', '.join(settings.species)} "
            f"and no effort in {settings.effort_unit} within the convention area."
        )
    notes += filing_doubts(prepared, settings.implausible_ratio)
    notes = checks.wanted(
        [*notes, *annual.year_notes(estimates), *prepared.notes, *raised], settings
    )
    by_flag, total = annual.annual_tables(estimates, notes, settings)
    conversions = prepared.conversions
    tables: dict[str, ResultRows | Iterable[ResultRows]] = {
        "result.effort_annual": by_flag,
        "result.effort_total": total,
        "result.effort_unassigned": annual.unassigned_table(estimates),
        "result.effort_conversion": conversions[conversions["flag"].isin(by_flag["flag"])],
        "result.effort_month": grids.calendar(estimates, settings),
        "result.effort_grid": grids.effort_grid(estimates),
        "result.catch_grid": grids.catch_grid(estimates),
    }
    if settings.bycatch:
        tables["result.bycatch_grid"], covered = bycatch.interactions(
            estimates, settings.bycatch, bycatch_shares
        )
        notes += covered
    if settings.validating:
        tables["result.effort_validation"], validated = validation.validate_best(
            fleet_tasks(prepared, settings), context.map
        )
        notes += validated
    inform(f"Writing {sum(len(estimate.cells.key) for estimate in estimates):,} cell-months")
    return Outcome(
        tables,
        [checks.assigned(by_flag), *checks.as_checks(notes)],
        [Screened("task2", *step) for step in prepared.steps],
        annual.summary(by_flag),
    )


ANALYSIS = Analysis(
    settings=EffdisSettings,
    run=run,
    loads=lambda settings: ("task1", "task2", "areas", "covariates"),
    template=files("catchgrid.analyses.effdis")
    .joinpath("template.toml")
    .read_text(encoding="utf-8"),
)
