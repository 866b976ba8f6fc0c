"""From the records read to those fitted, and from the settings to the terms that are fitted."""

from dataclasses import dataclass, field, replace

import pandas as pd

from catchgrid.analyses.cpue.model import covariates
from catchgrid.analyses.cpue.model import regressions as parts
from catchgrid.analyses.cpue.model import terms as tm
from catchgrid.analyses.cpue.model.regressions import Recipe
from catchgrid.analyses.cpue.model.terms import Terms
from catchgrid.analyses.cpue.prepare import ccsbt, stepwise
from catchgrid.analyses.cpue.prepare import records as rc
from catchgrid.analyses.cpue.prepare import targeting_proxies as composition
from catchgrid.analyses.cpue.prepare.records import Records
from catchgrid.analyses.cpue.settings import Ccsbt, CpueSettings, Stepwise, Targeting
from catchgrid.analyses.shared.columns import CATCH, EFFORT
from catchgrid.runner.analysis import Check, Screened
from catchgrid_etl.errors import InputError


@dataclass
class Prepared:
    """`everyone` is the records before core vessels or targeting narrow them, `chosen` after."""

    recipe: Recipe
    everyone: pd.DataFrame
    chosen: pd.DataFrame
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)


def prepare(records: Records, settings: CpueSettings) -> Prepared:
    """Leaves in `records` the rows to fit."""
    records.frame = covariates.unwrap_longitude(records.frame)
    if settings.ccsbt:
        records.keep_values("area", [str(area) for area in settings.areas or ccsbt.AREAS])
        if not settings.months:
            records.keep_values("month", ccsbt.MONTHS)
    records.frame = everyone = covariates.derive(records.frame, rc.named_columns(settings))
    if core := settings.core_vessels:
        kept = covariates.core_vessels(everyone, core.min_years, core.min_records, core.top)
        count, total = everyone.loc[kept, "vessel"].nunique(), everyone["vessel"].nunique()
        records.keep(f"core vessels ({count} of {total})", kept)
    if settings.ccsbt:
        prepared = Prepared(ccsbt.recipe(settings.ccsbt), everyone, records.frame)
        _by_square(records, settings.ccsbt)
    else:
        shape = settings.model_dump(include={"zero_catch", "power", "theta"})
        recipe = Recipe(settings.family, *rc.formula_terms(settings), **shape)
        prepared = Prepared(recipe, everyone, records.frame)
        if settings.targeting:
            _targeting(records, prepared, settings.targeting, settings.seed)
    _check_enough(records)
    if settings.stepwise:
        _select(records, prepared, settings.stepwise, rc.candidates(settings))
    return prepared


def _check_enough(records: Records) -> None:
    years = records.frame.loc[records.frame[CATCH] > 0, "year"].unique()
    if len(years) < 2:
        found = f"only in {years[0]}" if len(years) else "in no year"
        raise InputError(
            f"The selected records have catch of {records.species} {found}; an index needs at "
            "least two years."
        )


def _by_square(records: Records, settings: Ccsbt) -> None:
    if records.effort_unit == "hooks":
        records.frame = records.frame.assign(
            **{EFFORT: records.frame[EFFORT] / ccsbt.HOOKS_PER_UNIT}
        )
    if (records.catch_unit, records.effort_unit) != ("number", "hooks"):
        detail = (
            f"The added 0.2 is meant as fish per 1,000 hooks, and this catch is in "
            f"{records.catch_unit} with effort in {records.effort_unit}. That is right only if "
            "the catch columns hold numbers of fish."
        )
        records.checks.append(Check(records.species, "CCSBT units", "warn", detail))
    if records.is_public and settings.model in ("run3", "run6"):
        detail = (
            "Task II data has no single hauls, so a whole stratum counts as with bycatch or "
            "without. The commission fitted this model to hauls."
        )
        records.checks.append(Check(records.species, "bycatch by haul", "warn", detail))
    if settings.model == "run6":
        records.keep("no bycatch", ~ccsbt.has_bycatch(records.frame, settings))
    totals = ccsbt.by_square_and_month(records.frame, settings)
    merged = len(records.frame) - len(totals)
    rule = "summed by 5° square and month (merged, not lost)"
    records.screening.append(Screened(records.species, rule, merged, len(totals)))
    records.frame = totals


def _targeting(records: Records, prepared: Prepared, settings: Targeting, seed: int) -> None:
    own, catches = records.species.upper(), records.catches()
    if settings.species:
        catches = catches[list(dict.fromkeys([own, *(code.upper() for code in settings.species)]))]
    others = catches.drop(columns=own).loc[:, lambda frame: (frame > 0).any()]
    if others.empty:
        raise InputError(f"targeting needs the catch of species other than {records.species}.")
    if settings.method == "stephens-maccall":
        habitat = composition.stephens_maccall(others, (records.frame[CATCH] > 0).to_numpy())
        records.keep(f"Stephens-MacCall chance of {habitat.threshold:.3f} or more", habitat.kept)
        prepared.chosen, prepared.tables["composition"] = records.frame, habitat.loadings
        if not habitat.converged:
            detail = "It did not converge; list fewer species in targeting.species."
            records.checks.append(Check(records.species, "Stephens-MacCall fit", "warn", detail))
        return

    def proxy_from(used: pd.DataFrame, prefix: str = "") -> composition.Proxy:
        if settings.method == "pca":
            return composition.principal_components(used, settings.root, settings.axes, prefix)
        return composition.clusters(used, settings.root, settings.clusters, seed, prefix)

    recipe = prepared.recipe
    proxies = [proxy_from(others if settings.leave_out else catches)]
    if recipe.is_delta and not settings.leave_out:
        # A composition that holds the species says outright whether any was caught.
        proxies.append(proxy_from(others, "other_"))
    for proxy in proxies:
        records.frame = records.frame.assign(**proxy.columns)
    fitted = parts.catch_data(records.frame, recipe)
    prepared.recipe = replace(
        recipe,
        terms=_with(recipe.terms, composition.terms_for(proxies[0], fitted)),
        presence_terms=_with(
            recipe.presence_terms, composition.terms_for(proxies[-1], records.frame)
        ),
    )
    prepared.tables["composition"] = pd.concat([proxy.loadings for proxy in proxies])
    if not settings.leave_out:
        detail = (
            f"The catch of {records.species} helps to define its own covariate, which can hide a "
            "real trend. Compare with leave_out = true, and see the trends by targeting group."
        )
        records.checks.append(Check(records.species, "targeting is circular", "warn", detail))


def _with(terms: Terms, added: Terms) -> Terms:
    """A formula that already uses a proxy's column keeps its own term for it."""
    used = set(tm.columns_in(terms))
    return (*terms, *(term for term in added if not used & set(tm.columns_of(term))))


def _select(records: Records, prepared: Prepared, settings: Stepwise, written: Terms) -> None:
    recipe, frame = prepared.recipe, records.frame
    jobs = [("catch", recipe.catch_family, recipe.terms, parts.catch_data(frame, recipe))]
    if recipe.is_delta and (frame[CATCH] == 0).any():
        jobs.append(("presence", "binomial", recipe.presence_terms, parts.presence_data(frame)))
    tables, chosen = [], []
    for part, family, forced, data in jobs:
        terms = tuple(stepwise.as_term(term, data, settings.degree) for term in written)
        found = stepwise.select(
            data, family, recipe, forced, terms, settings.threshold, settings.interactions
        )
        tables.append(found.table.assign(part=part))
        chosen.append(found.terms)
        records.checks += [
            Check(part, "stepwise selection", "warn", f"{note}.") for note in found.notes
        ]
    prepared.recipe = replace(recipe, terms=chosen[0], presence_terms=chosen[-1])
    prepared.tables["selection"] = pd.concat(tables)
