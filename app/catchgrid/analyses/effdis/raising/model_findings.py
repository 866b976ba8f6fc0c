"""What there is to say of one fleet's models: each one's formula, or why it fell back.

A species' model touches each year as far as that species weighs in the year's catch.
"""

from collections.abc import Iterable, Sequence

from catchgrid.analyses.effdis.model import tuning
from catchgrid.analyses.effdis.model.arithmetic import shares
from catchgrid.analyses.effdis.model.estimate import YearEstimate
from catchgrid.analyses.effdis.model.fallback_gam import FallbackFit
from catchgrid.analyses.effdis.model.fleet_model import FleetModel
from catchgrid_etl.harmonise.fleet_findings import FleetFinding, fleet_finding
from catchgrid_etl.harmonise.strata import Fleet
from catchgrid_etl.harmonise.sums import ratio

_LESS_DETAIL = "Trust the fleet's totals more than its places, or load more of its Task II."
# A species that is certain to be present or absent somewhere is predicted well enough there. Only
# its logit has no meaning, and that is not used.
_HARMLESS_WARNINGS = {"certain-rows"}


def model_findings(
    fleet: Fleet,
    model: FleetModel,
    effort_fit: FallbackFit | None,
    years: Sequence[YearEstimate],
    species: Sequence[str],
) -> list[FleetFinding]:
    """Record each of the fleet's models, once `years` have been raised by them."""
    findings = []
    if effort_fit:
        whole_years = {estimate.year: 1.0 for estimate in years}
        findings.append(_fit_finding(fleet, "effort model", effort_fit, whole_years))
    part_kg = model.sample.kg.sum(axis=0)
    share_of_species = ratio(part_kg, model.to_species @ (part_kg @ model.to_species))
    for part in model.caught_parts:
        position = species.index(model.parts[part].species)
        weight = _weight_by_year(years, position, float(share_of_species[part]))
        name = " ".join(model.parts[part]).strip()
        findings.append(_presence_finding(fleet, name, model.rates.presence[part], weight))
        positive = model.rates.positive[part]
        findings.append(_fit_finding(fleet, f"{name} positive catch model", positive, weight))
    reported = {model.parts[part].species for part in model.caught_parts}
    for position, name in enumerate(species):
        if name not in reported:
            findings.append(_absent(fleet, name, _weight_by_year(years, position)))
    return findings + _share_inside(fleet, years)


def modelling_failed(fleet: Fleet, years: Iterable[int], error: Exception) -> FleetFinding:
    """Record that an error stopped the fleet's models, which were to raise these years."""
    return fleet_finding(
        "modelling",
        "fail",
        fleet,
        f"The models stopped with {type(error).__name__}: {error}. The missing effort is borrowed.",
        mend="Report this as a fault of catchgrid, with the fleet's Task II.",
        share_by_year=dict.fromkeys(years, 1.0),
    )


def _weight_by_year(
    years: Sequence[YearEstimate], species: int, share_of_species: float = 1.0
) -> dict[int, float]:
    """Give a species' share of each year's Task I, or that of one of its school types."""
    return {
        estimate.year: share_of_species * float(shares(estimate.task1_kg)[species])
        for estimate in years
    }


def _presence_finding(
    fleet: Fleet, part: str, fit: FallbackFit, weight: dict[int, float]
) -> FleetFinding:
    name = f"{part} presence model"
    if fit.model is None and fit.mean >= tuning.NEARLY_ALWAYS_PRESENT:
        detail = (
            f"It fell back to a constant ({fit.fallback}), which loses nothing: the chance of a "
            f"catch is {fit.mean:.1%}."
        )
        return fleet_finding("always-present", "pass", fleet, detail, name=name)
    return _fit_finding(fleet, name, fit, weight)


def _fit_finding(
    fleet: Fleet, name: str, fit: FallbackFit, weight: dict[int, float]
) -> FleetFinding:
    """Record a model as passed if it is the full one and its fit had no real trouble."""
    if fit.model is None:
        code = "constant-model"
        detail = f"It fell back to a constant ({fit.fallback}), so it has no map or season."
    else:
        terms = f"{fit.model.formula}, {fit.model.rows:,} rows, edf {fit.model.edf:.1f}"
        detail = "; ".join([terms, *fit.model.warnings]) + "."
        if fit.fallback:
            code = "simpler-model"
            detail = f"It fell back to a simpler model ({fit.fallback}): {detail}"
        elif set(fit.model.warning_codes) - _HARMLESS_WARNINGS:
            code = "doubtful-model"
        else:
            return fleet_finding("full-model", "pass", fleet, detail, name=name)
    return fleet_finding(
        code, "warn", fleet, detail, mend=_LESS_DETAIL, share_by_year=weight, name=name
    )


def _absent(fleet: Fleet, species: str, weight: dict[int, float]) -> FleetFinding:
    """Record a raising species that Task II never has. That matters only if Task I has it."""
    name = f"{species} presence model"
    if not any(weight.values()):
        detail = f"{species} is absent from Task II, and from Task I in the same years."
        return fleet_finding("species-never-caught", "pass", fleet, detail, name=name)
    return fleet_finding(
        "species-never-reported",
        "warn",
        fleet,
        f"{species} is absent from Task II, so its Task I catch counts as missing effort.",
        mend="If the reported effort caught it, leave it out of `species`.",
        share_by_year=weight,
        name=name,
    )


def _share_inside(fleet: Fleet, years: Sequence[YearEstimate]) -> list[FleetFinding]:
    """Record how much of the raked effort went to reported cell-months, if any was added."""
    grids = [estimate.cells for estimate in years if estimate.basis == "raked"]
    added = sum(cells.added.sum() for cells in grids)
    if not added > 0:
        return []
    inside = sum(cells.added[cells.reported > 0].sum() for cells in grids)
    detail = f"{inside / added:.0%} of the added effort is in reported cell-months."
    return [fleet_finding("share-inside", "pass", fleet, detail)]
