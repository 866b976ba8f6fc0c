"""Narrow the records read to those that are fitted, and settle the terms to fit to them."""

import re
from dataclasses import dataclass, field, replace

import pandas as pd

from catchgrid.analyses.cpue.model.covariates import derive, unwrap_longitude
from catchgrid.analyses.cpue.model.regressions import Recipe, catch_data, presence_data
from catchgrid.analyses.cpue.model.terms import Terms, columns_in, columns_of, without_idle_by
from catchgrid.analyses.cpue.prepare import ccsbt, needs, stepwise, targeting_proxies, term_checks
from catchgrid.analyses.cpue.prepare.core_vessels import core_vessels
from catchgrid.analyses.cpue.prepare.loss_checks import lost_years, of_losses, why_lost
from catchgrid.analyses.cpue.prepare.records import CpueRecords
from catchgrid.analyses.cpue.prepare.targeting_proxies import Proxy
from catchgrid.analyses.cpue.settings import CoreVessels, CpueSettings, Stepwise, Targeting
from catchgrid.analyses.shared.columns import CATCH, is_caught
from catchgrid.analyses.shared.seasons import split_season
from catchgrid_etl.errors import InputError
from catchgrid_etl.findings import Finding
from catchgrid_etl.screening.shot_rules import among
from catchgrid_etl.wording import listed

# Goes before the columns of a proxy that is made without the species itself.
_OTHER_PREFIX = "other_"


@dataclass
class ModelSetup:
    """What preparing leaves, beside the records to fit.

    Attributes:
        recipe: The family and the final terms.
        everyone: The records before core vessels or Stephens-MacCall narrow them.
        chosen: The records after that, but before a CCSBT model sums them by square.
        tables: Rows of `result.cpue_<name>` by name, from targeting and stepwise selection.
    """

    recipe: Recipe
    everyone: pd.DataFrame
    chosen: pd.DataFrame
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)


def prepare(records: CpueRecords, settings: CpueSettings) -> ModelSetup:
    """Leave in `records` the rows to fit, with every covariate, and return what to fit to them."""
    records.frame = unwrap_longitude(records.frame)
    if settings.ccsbt:
        records.keep_values("area", [str(area) for area in settings.areas or ccsbt.AREAS])
        if not settings.months:  # months that were given have been selected in reading
            records.keep_values("month", ccsbt.MONTHS)
    records.findings += _areas_without_records(records, settings)
    records.frame = derive(records.frame, needs.named_columns(settings))
    everyone = records.frame
    if settings.core_vessels:
        _keep_core_vessels(records, settings.core_vessels)

    setup = ModelSetup(_recipe_as_written(settings), everyone, chosen=records.frame)
    if settings.ccsbt:
        ccsbt.sum_by_square(records, settings.ccsbt)
    elif settings.targeting and settings.targeting.method == "stephens-maccall":
        _keep_habitat(records, setup, settings.targeting)
    elif settings.targeting:
        _add_proxy(records, setup, settings.targeting, settings.seed)
    _require_two_years(records)
    records.findings += of_losses(records)
    records.findings += split_season(setup.chosen, records.year_starts)
    records.findings += _counts_as_weights(records, settings.family)
    setup.recipe = replace(
        setup.recipe,
        terms=_without_switches(setup.recipe.terms, records),
        presence_terms=_without_switches(setup.recipe.presence_terms, records),
    )
    candidates = _without_switches(needs.candidate_terms(settings), records)
    _check_terms(records, setup.recipe, candidates)
    if settings.stepwise:
        _select_terms(records, setup, settings.stepwise, candidates)
    return setup


def _without_switches(terms: Terms, records: CpueRecords) -> Terms:
    return tuple(without_idle_by(term, records.frame) for term in terms)


def _check_terms(records: CpueRecords, recipe: Recipe, candidates: Terms) -> None:
    terms = tuple(dict.fromkeys((*recipe.terms, *recipe.presence_terms, *candidates)))
    term_checks.refuse_too_many_levels(terms, records.frame)
    term_checks.refuse_year_as_multiplier(terms)
    term_checks.refuse_idle_knots(terms, recipe.knots)
    records.findings += term_checks.open_cycles(terms, records.frame, recipe.knots)


def _counts_as_weights(records: CpueRecords, family: str) -> list[Finding]:
    """Warn if a family for counts is given whole numbers that a logbook was loaded with as kg."""
    is_for_counts = family in ("poisson", "negative-binomial")
    is_weighed = records.catch_unit == "kg" and not records.is_public
    if not (is_for_counts and is_weighed) or (records.frame[CATCH] % 1).any():
        return []
    finding = Finding(
        "counts-loaded-as-kg",
        "warn",
        "The catches are whole numbers and the family is for counts, but they were loaded as kg. "
        "The index is the same either way, but its tables may name the wrong unit.",
        records.species,
        f"If they are fish, map their column to n_{records.species} and load the file again.",
        share=0.0,
    )
    return [finding]


def _recipe_as_written(settings: CpueSettings) -> Recipe:
    if settings.ccsbt:
        return ccsbt.recipe(settings.ccsbt)
    terms, presence_terms = needs.formula_terms(settings)
    return Recipe(
        settings.family,
        terms,
        presence_terms,
        zero_catch=settings.zero_catch,
        power=settings.power,
        theta=settings.theta,
        knots=settings.knots or {},
        method=settings.method,
        gamma=settings.gamma,
    )


def _areas_without_records(records: CpueRecords, settings: CpueSettings) -> list[Finding]:
    """Warn of an area that was asked for and adds nothing, as a misspelt one does."""
    if not settings.areas:
        return []
    column = "area" if settings.ccsbt or records.is_public else "zone"
    present = records.frame[column].drop_duplicates()
    empty = [str(area) for area in settings.areas if not among(present, [area]).any()]
    if not empty:
        return []
    finding = Finding(
        "area-without-records",
        "warn",
        f"No selected record is in {listed(empty)}, so the index is of the other areas alone.",
        "areas",
        "Check the spelling in areas, or take out what is not wanted.",
        name="areas have records",
    )
    return [finding]


def _keep_core_vessels(records: CpueRecords, settings: CoreVessels) -> None:
    vessels = records.frame["vessel"]
    is_core = core_vessels(records.frame, settings.min_years, settings.min_records, settings.top)
    rule = f"core vessels ({vessels[is_core].nunique()} of {vessels.nunique()})"
    records.keep(rule, is_core, is_choice=True)


def _require_two_years(records: CpueRecords) -> None:
    years = records.frame.loc[records.frame[CATCH] > 0, "year"].unique()
    if len(years) < 2:
        when = f"only in {years[0]}" if len(years) else "in no year"
        causes = {why_lost(loss) for loss in lost_years(records).values()}
        lost = "".join(f" In other years, {cause}." for cause in sorted(causes))
        raise InputError(
            f"The selected records have catch of {records.species} {when}; an index needs at "
            f"least two years.{lost}"
        )


def _composition(records: CpueRecords, settings: Targeting) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Give the catches that targeting is read from: with the species itself, and without it."""
    own = records.species.upper()
    catches = records.catches()
    if settings.species:
        codes = [own, *(code.upper() for code in settings.species)]
        catches = catches[list(dict.fromkeys(codes))]
    others = catches.drop(columns=own)
    others = others.loc[:, (others != 0).any()]
    if others.empty:
        raise InputError(f"targeting needs the catch of species other than {records.species}.")
    return catches, others


def _keep_habitat(records: CpueRecords, setup: ModelSetup, settings: Targeting) -> None:
    """Keep the records whose other species say that they were fished in the species' habitat."""
    _, others = _composition(records, settings)
    habitat = targeting_proxies.stephens_maccall(others, is_caught(records.frame[CATCH]).to_numpy())
    rule = f"Stephens-MacCall chance of {habitat.threshold:.3f} or more"
    records.keep(rule, habitat.kept, is_choice=True)
    setup.chosen = records.frame
    setup.tables["composition"] = habitat.loadings
    if not habitat.converged:
        finding = Finding(
            "habitat-not-converged",
            "warn",
            "The model that selects the records did not converge.",
            records.species,
            "List fewer species in targeting.species.",
            name="Stephens-MacCall fit",
        )
        records.findings.append(finding)


def _add_proxy(records: CpueRecords, setup: ModelSetup, settings: Targeting, seed: int) -> None:
    """Add principal components or clusters of the catch composition, as columns and as terms."""
    catches, others = _composition(records, settings)
    recipe = setup.recipe
    catch_proxy = _proxy(others if settings.leave_out else catches, settings, seed)
    presence_proxy = catch_proxy
    records.frame = records.frame.assign(**catch_proxy.columns)
    loadings = [catch_proxy.loadings]
    if recipe.is_delta and not settings.leave_out:
        # A composition that holds the species says outright whether any was caught.
        presence_proxy = _proxy(others, settings, seed, prefix=_OTHER_PREFIX)
        records.frame = records.frame.assign(**presence_proxy.columns)
        loadings.append(presence_proxy.loadings)
        recipe = replace(recipe, presence_terms=_of_other_species(recipe.presence_terms, records))

    catch_terms = targeting_proxies.terms_for(catch_proxy, catch_data(records.frame, recipe))
    presence_terms = targeting_proxies.terms_for(presence_proxy, records.frame)
    setup.recipe = replace(
        recipe,
        terms=_with_proxy_terms(recipe.terms, catch_terms),
        presence_terms=_with_proxy_terms(recipe.presence_terms, presence_terms),
    )
    setup.tables["composition"] = pd.concat(loadings)
    if not settings.leave_out:
        finding = Finding(
            "targeting-is-circular",
            "warn",
            f"The catch of {records.species} helps to define its own covariate, so a change in its "
            "abundance is read as a change of aim. Even if nobody targets, that can erase much of "
            "a true decline.",
            records.species,
            "Compare with leave_out = true, and with a targeting analysis.",
        )
        records.findings.append(finding)


def _of_other_species(terms: Terms, records: CpueRecords) -> Terms:
    """Rewrite a presence part's terms to use the proxy that leaves the species itself out.

    A term in an axis that the other species alone do not give is dropped.
    """
    if not {_OTHER_PREFIX + "pc1", _OTHER_PREFIX + "cluster"}.intersection(records.frame):
        return terms
    # A logbook may have a cluster of its own beside principal components, or the reverse.
    proxy_column = r"pc\d+" if _OTHER_PREFIX + "pc1" in records.frame else "cluster"
    rewritten = [re.sub(rf"\b({proxy_column})\b", rf"{_OTHER_PREFIX}\1", term) for term in terms]
    return tuple(
        term for term in rewritten if all(name in records.frame for name in columns_in([term]))
    )


def _proxy(catches: pd.DataFrame, settings: Targeting, seed: int, prefix: str = "") -> Proxy:
    if settings.method == "pca":
        return targeting_proxies.principal_components(catches, settings.root, settings.axes, prefix)
    return targeting_proxies.clusters(catches, settings.root, settings.clusters, seed, prefix)


def _with_proxy_terms(terms: Terms, proxy_terms: Terms) -> Terms:
    """Add a proxy's terms. A formula that already uses one of its columns keeps its own term."""
    used = set(columns_in(terms))
    added = [term for term in proxy_terms if used.isdisjoint(columns_of(term))]
    return (*terms, *added)


def _select_terms(
    records: CpueRecords, setup: ModelSetup, settings: Stepwise, candidates: Terms
) -> None:
    """Let each part choose its own terms from the candidates."""
    recipe = setup.recipe
    tables = []

    def select_for(part: str, family: str, forced: Terms, data: pd.DataFrame) -> Terms:
        offered = _of_other_species(candidates, records) if part == "presence" else candidates
        terms = tuple(stepwise.as_term(each, data, settings.degree) for each in offered)
        selection = stepwise.select(
            data, family, recipe, forced, terms, settings.threshold, settings.interactions
        )
        tables.append(selection.table.assign(part=part))
        records.findings += [replace(finding, subject=part) for finding in selection.findings]
        return selection.terms

    frame = records.frame
    terms = select_for("catch", recipe.catch_family, recipe.terms, catch_data(frame, recipe))
    presence_terms = terms
    if recipe.is_delta and (frame[CATCH] == 0).any():
        data = presence_data(frame)
        presence_terms = select_for("presence", "binomial", recipe.presence_terms, data)
    setup.recipe = replace(recipe, terms=terms, presence_terms=presence_terms)
    setup.tables["selection"] = pd.concat(tables)
