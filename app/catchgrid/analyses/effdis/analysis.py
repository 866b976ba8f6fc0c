"""The effort analysis: read the clean views, raise, and return the tables."""

from collections.abc import Iterable
from importlib.resources import files

from catchgrid.analyses.effdis import read
from catchgrid.analyses.effdis.check_settings import check_against_data, check_not_pooled
from catchgrid.analyses.effdis.holdout.trials import validate_best
from catchgrid.analyses.effdis.prepare.filing_warnings import filing_warnings
from catchgrid.analyses.effdis.prepare.pipeline import prepare
from catchgrid.analyses.effdis.prepare.task1_units import unit_failures
from catchgrid.analyses.effdis.raising.all_fleets import fleet_tasks, raise_ocean
from catchgrid.analyses.effdis.read_places import read_catdis
from catchgrid.analyses.effdis.results import annual, bycatch, checks, grids
from catchgrid.analyses.effdis.results.source_findings import source_findings, withheld_cells
from catchgrid.analyses.effdis.results.unconverted import with_unconverted
from catchgrid.analyses.effdis.results.year_findings import beyond_bounds, year_findings
from catchgrid.analyses.effdis.settings import EffdisSettings
from catchgrid.messages import inform
from catchgrid.runner.analysis import Analysis, Outcome, ResultRows
from catchgrid.runner.context import Context
from catchgrid_etl.errors import InputError


def run(settings: EffdisSettings, context: Context) -> Outcome:
    """Estimate the total effort of one gear."""
    settings = read.with_flag_codes(settings, context)
    inputs = read.read_inputs(settings, context)
    findings = check_against_data(inputs, settings)
    # Read now, so that a slip in an area's name is refused before the slow part.
    bycatch_shares = read.bycatch_shares(settings, context)
    prepared = prepare(inputs, settings)
    del inputs  # the largest thing in memory
    inform(f"Task II strata kept: {prepared.steps[-1].remaining:,}")

    catdis = read_catdis(settings, context)
    estimates, model_findings = raise_ocean(prepared, settings, context.short_map, catdis)
    estimates, lacking = with_unconverted(estimates, prepared, settings)
    if not estimates:
        check_not_pooled(prepared.flagless.pooled, settings)
        raise InputError(
            f"the flags and years asked for have no Task I catch of {', '.join(settings.species)} "
            f"and no effort in {settings.effort_unit} within the convention area."
        )
    fleet_findings = [
        *unit_failures(prepared, settings.effort_unit),
        *filing_warnings(prepared, settings.implausible_ratio),
        *year_findings(estimates),
        *prepared.findings,
        *model_findings,
        *withheld_cells(estimates, prepared),
        *beyond_bounds(estimates, prepared),
    ]
    fleet_findings = checks.without_symptoms(checks.asked_for(fleet_findings, settings))
    by_flag, total = annual.annual_tables(estimates, fleet_findings, settings)
    findings += [checks.task1_assigned(by_flag), *checks.weighed(fleet_findings, estimates)]
    findings += [*lacking, *source_findings(estimates, prepared, settings)]

    conversions = prepared.conversions
    tables: dict[str, ResultRows | Iterable[ResultRows]] = {
        "result.effort_annual": by_flag,
        "result.effort_total": total,
        "result.effort_unassigned": annual.unassigned_table(estimates),
        "result.effort_conversion": conversions[conversions["flag"].isin(by_flag["flag"])],
        "result.effort_month": grids.calendar(estimates, settings),
        "result.effort_grid": grids.effort_grid(estimates),
        **grids.catch_tables(estimates),
    }
    if settings.bycatch:
        grid, coverage = bycatch.interactions(estimates, settings.bycatch, bycatch_shares)
        tables["result.bycatch_grid"] = grid
        findings += coverage
    if settings.validating:
        errors, validation = validate_best(fleet_tasks(prepared, settings), context.map)
        tables["result.effort_validation"] = errors
        findings.append(validation)
    inform(f"Writing {sum(len(estimate.cells.key) for estimate in estimates):,} cell-months")
    return Outcome(tables, findings, prepared.steps, annual.summary(by_flag))


_TEMPLATE = files("catchgrid.analyses.effdis") / "template.toml"

ANALYSIS = Analysis(
    settings=EffdisSettings,
    run=run,
    loads=lambda settings: ("task1", "task2", "catdis", "areas", "covariates"),
    template=_TEMPLATE.read_text(encoding="utf-8"),
)
