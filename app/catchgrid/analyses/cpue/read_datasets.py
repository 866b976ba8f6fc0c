"""Read what is needed to judge Task II datasets: every flag's strata of a gear, and Task I."""

from catchgrid.analyses.cpue.prepare.task2_screening import GearTasks
from catchgrid.analyses.cpue.settings import CpueSettings
from catchgrid.analyses.shared.commissions import COMMISSIONS
from catchgrid.runner.context import Context

_SLICE = "dataset = %(dataset)s AND source = %(source)s AND gear = %(gear)s"
# Only ICCAT's Task I is divided into regions.
_REGION = """
CASE WHEN source <> 'ICCAT' THEN '' WHEN {} = 'mediterranean' THEN 'mediterranean'
    ELSE 'atlantic' END
"""
_STRATA = f"""
SELECT stratum_id, coalesce(series, '') AS series, flag, coalesce(fleet, '') AS fleet, gear,
    coalesce(gear_code, gear) AS gear_code, year, first_month, last_month, width_deg, height_deg,
    lon, lat, {_REGION.format("ocean")} AS region, catch_basis = 'withheld' AS is_withheld,
    CASE WHEN effort_unit = %(unit)s AND effort > 0 THEN effort ELSE effort2 END AS effort
FROM clean.task2
WHERE {_SLICE}
    AND (effort_unit = %(unit)s AND effort > 0 OR effort2_unit = %(unit)s AND effort2 > 0)
ORDER BY stratum_id
"""
_CATCH = f"""
SELECT stratum_id, CASE WHEN species = ANY(%(species)s) THEN species ELSE '' END AS species,
    kg, number
FROM clean.task2_catch WHERE {_SLICE}
"""
_TASK1 = f"""
SELECT flag, {_REGION.format("region")} AS region, year, 1000 * sum(tonnes::numeric) AS kg
FROM clean.task1 WHERE {_SLICE} AND is_removal AND species = ANY(%(species)s)
GROUP BY 1, 2, 3 HAVING sum(tonnes::numeric) > 0
"""


def read_gear(gear: str, unit: str, settings: CpueSettings, context: Context) -> GearTasks:
    """Read one gear's strata with effort in a unit, and their catch of the main species."""
    species = COMMISSIONS[str(settings.source)].species_for(gear)
    parameters = {
        "dataset": settings.dataset,
        "source": settings.source,
        "gear": gear,
        "unit": unit,
        "species": list(species),
    }
    catch = context.read(_CATCH, parameters)
    if (catch["species"] == "").all():  # as in a file of sharks alone
        species = (settings.species.upper(),)
        parameters["species"] = list(species)
        catch = context.read(_CATCH, parameters)
    strata = context.read(_STRATA, parameters)
    return GearTasks(strata, catch, context.read(_TASK1, parameters), species)
