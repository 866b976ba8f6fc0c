"""Settings that do not fit the loaded data are refused, rather than answered with nothing."""

import pandas as pd

from catchgrid.analyses.effdis.read import choices
from catchgrid.analyses.effdis.settings import SPECIES, EffdisSettings
from catchgrid_etl.errors import InputError
from catchgrid_etl.harmonise.strata import Inputs, Note


def check_against_data(inputs: Inputs, settings: EffdisSettings) -> list[Note]:
    """Raises what is surely a slip, and returns what only may be."""
    scope = f'gear {settings.gear} from {settings.source} in dataset "{settings.dataset}"'
    if not (inputs.strata["gear"] == settings.gear).any():
        raise InputError(
            f"no Task II data is loaded for {scope}. `catchgrid load task2 FILE` loads it; "
            "gears are groups such as LL and PS."
        )
    names = ["flag", "fleet", "year"]
    filed = pd.concat([table[names].drop_duplicates() for table in (inputs.task1, inputs.strata)])
    flags = list(filed["flag"].unique())
    for flag in (*settings.flags, *(group.flag for group in settings.groups)):
        if flag not in flags:
            raise InputError(f'flag "{flag}" has no data for {scope}.{choices(flag, flags)}')
    for group in settings.groups:
        fleets = list(filed["fleet"][filed["flag"] == group.flag].dropna().unique())
        for fleet in (fleet for fleet in group.fleets if fleet not in fleets):
            raise InputError(f'{group.flag} has no fleet "{fleet}".{choices(fleet, fleets)}')
    if settings.years and not settings.wants(filed).any():
        years = filed["year"][filed["flag"].isin(settings.flags or flags)]
        raise InputError(
            f"years is {settings.years[0]}-{settings.years[1]}; "
            f"the data asked for runs from {years.min()} to {years.max()}."
        )
    _check_units(inputs, settings, flags)
    return _doubts(inputs, settings)


def _check_units(inputs: Inputs, settings: EffdisSettings, flags: list[str]) -> None:
    columns = (inputs.strata[name].dropna().unique() for name in ("effort_unit", "effort2_unit"))
    units = sorted({unit for column in columns for unit in column})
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


def _doubts(inputs: Inputs, settings: EffdisSettings) -> list[Note]:
    seen = {*inputs.task1["species"].unique(), *inputs.catch["species"].unique()}
    doubts = [
        ("species", f"{name} is in neither Task I nor Task II; check the code")
        for name in settings.species
        if name not in seen and name not in SPECIES
    ] + [
        ("species", f"mean_weight_kg names {name}, which is not a raising species")
        for name in settings.mean_weight_kg
        if name not in settings.species
    ]
    if inputs.task1.empty:
        doubts.append(("Task I", "none is loaded for these species and gear, so nothing is raised"))
    return [Note("", "", None, check, False, detail) for check, detail in doubts]
