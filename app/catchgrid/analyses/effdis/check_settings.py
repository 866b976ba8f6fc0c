"""Settings that do not fit the loaded data are refused, rather than answered with nothing."""

import pandas as pd

from catchgrid.analyses.effdis.prepare.inputs import EffortInputs
from catchgrid.analyses.effdis.read import choices
from catchgrid.analyses.effdis.settings import SPECIES, EffdisSettings
from catchgrid_etl.errors import InputError
from catchgrid_etl.findings import Finding
from catchgrid_etl.wording import year_spans


def check_against_data(inputs: EffortInputs, settings: EffdisSettings) -> list[Finding]:
    """Raise `InputError` for what is surely a slip, and return warnings of what only may be."""
    scope = f'gear {settings.gear} from {settings.source} in dataset "{settings.dataset}"'
    if not (inputs.strata["gear"] == settings.gear).any():
        raise InputError(
            f"no Task II data is loaded for {scope}. `catchgrid load task2 FILE` loads it; "
            "gears are groups such as LL and PS."
        )
    names = ["flag", "fleet", "year"]
    filed = pd.concat([table[names].drop_duplicates() for table in (inputs.task1, inputs.strata)])
    flags = list(filed["flag"].unique())
    for flag in settings.named_flags:
        if flag not in flags:
            raise InputError(f'flag "{flag}" has no data for {scope}.{choices(flag, flags)}')
    _check_groups(filed, settings)
    if settings.years and not settings.wants(filed).any():
        years = filed["year"][filed["flag"].isin(settings.flags or flags)]
        raise InputError(
            f"years is {settings.years[0]}-{settings.years[1]}; "
            f"the data asked for runs from {years.min()} to {years.max()}."
        )
    _check_units(inputs.strata, settings, flags)
    return _warnings(inputs, settings)


def check_not_pooled(pooled_years: list[int], settings: EffdisSettings) -> None:
    """Raise `InputError` if flags are asked for in years whose Task II has none."""
    years = list(filter(settings.wants_year, pooled_years))
    if years and settings.flags:
        raise InputError(
            f"Task II has no flags in {year_spans(years)}, so all flags are raised together. Ask "
            "for no flag, or load the commission's table by flag."
        )


def _check_groups(filed: pd.DataFrame, settings: EffdisSettings) -> None:
    for group in settings.groups:
        fleets = list(filed["fleet"][filed["flag"] == group.flag].dropna().unique())
        for fleet in group.fleets:
            if fleet not in fleets:
                raise InputError(f'{group.flag} has no fleet "{fleet}".{choices(fleet, fleets)}')


def _check_units(strata: pd.DataFrame, settings: EffdisSettings, flags: list[str]) -> None:
    """Refuse a unit of effort, or a factor, that does not suit the filed units."""
    first_units = strata["effort_unit"].dropna().unique()
    second_units = strata["effort2_unit"].dropna().unique()
    units = sorted({*first_units, *second_units})
    if settings.effort_unit not in units and not settings.factors:
        raise InputError(
            f'no {settings.gear} effort is filed in "{settings.effort_unit}". Set `unit` to one '
            f"that is, or give `factors`.{choices(settings.effort_unit, units)}"
        )
    for key in settings.factors:
        flag, _, unit = key.rpartition(".")
        if unit not in units:
            raise InputError(f'factors: no effort is filed in "{unit}".{choices(unit, units)}')
        if flag and flag not in flags:
            raise InputError(f'factors: flag "{flag}" has no data.{choices(flag, flags)}')


def _warnings(inputs: EffortInputs, settings: EffdisSettings) -> list[Finding]:
    """Warn of settings that do nothing. What was meant is unknown, so they may bear on it all."""
    findings = []
    known_species = {*SPECIES, *settings.commission.species_for(settings.gear)}
    known_species |= {*inputs.task1["species"].unique(), *inputs.catch["species"].unique()}
    for name in settings.species:
        if name not in known_species:
            detail = f"{name} is in neither Task I nor Task II."
            mend = "Check its code in `species`."
            findings.append(Finding("species-unknown", "warn", detail, mend=mend, name="species"))
    for name in settings.mean_weight_kg:
        if name not in settings.species:
            detail = f"mean_weight_kg names {name}, which is not a raising species."
            mend = "Check its code, or add it to `species`."
            findings.append(Finding("weight-unused", "warn", detail, mend=mend, name="species"))
    if inputs.task1.empty:
        detail = "No Task I is loaded for these species and gear, so nothing is raised."
        mend = "Load it with `catchgrid load task1 FILE`, or take the effort as reported only."
        findings.append(Finding("task1-not-loaded", "warn", detail, mend=mend, name="Task I"))
    return findings
