"""The effort analysis's queries: the only module here that knows of the database."""

from collections.abc import Sequence
from difflib import get_close_matches

import pandas as pd

from catchgrid.analyses.effdis.settings import BycatchRate, EffdisSettings
from catchgrid.runner.context import Context
from catchgrid_etl.errors import InputError
from catchgrid_etl.harmonise.strata import Inputs

_SLICE = "dataset = %(dataset)s AND source = %(source)s AND gear = ANY(%(gears)s)"

_TASK1 = f"""
    SELECT flag, fleet, gear, year, region, stock, area, species, sum(tonnes::numeric) AS tonnes
    FROM clean.task1 WHERE {_SLICE} AND is_removal AND species = ANY(%(species)s)
    GROUP BY 1, 2, 3, 4, 5, 6, 7, 8"""

_STRATA = f"""
    SELECT stratum_id, coalesce(series, '') AS series, flag, fleet, gear,
        coalesce(gear_code, gear) AS gear_code, year, first_month, last_month,
        west, south, width_deg, height_deg, lon, lat,
        effort, effort_unit, effort2, effort2_unit, catch_basis
    FROM clean.task2 WHERE {_SLICE} ORDER BY stratum_id"""

_CATCH = f"""
    SELECT stratum_id, CASE WHEN species = ANY(%(species)s) THEN species ELSE '' END AS species,
        CASE WHEN %(by_school)s THEN school END AS school, kg, number
    FROM clean.task2_catch WHERE {_SLICE}"""

# ICCAT's convention area is the Atlantic and its adjacent seas.
_CELLS = """
    SELECT id, size_deg, lon, lat, ocean, sea_km2 FROM ref.cell
    WHERE ocean <> 'land' AND (%(source)s <> 'ICCAT' OR ocean IN ('atlantic', 'mediterranean'))"""

_OTHER_OCEANS = """
    SELECT id FROM ref.cell
    WHERE %(source)s = 'ICCAT' AND ocean <> 'land' AND NOT oceans && '{atlantic,mediterranean}'"""

# Of each cell's sea, the share inside each shape.
_SHARES = """
    WITH shape AS MATERIALIZED (
        SELECT name, ST_Subdivide(ST_Union(geom)) AS geom FROM ({shapes}) AS given GROUP BY name
    ), wet AS MATERIALIZED (
        SELECT name, ST_CollectionExtract(ST_Intersection(shape.geom, sea.geom), 3) AS geom
        FROM shape JOIN ref.sea ON ST_Intersects(shape.geom, sea.geom)
    )
    SELECT name, cell.id AS cell_id, size_deg,
        least(sum(ST_Area(ST_Intersection(wet.geom, cell.geom))) / (sea_share * size_deg ^ 2), 1)
            AS share
    FROM wet JOIN ref.cell ON wet.geom && cell.geom
    WHERE sea_share > 0 GROUP BY name, cell.id"""

# A dataset's own layer comes before the default dataset's of the same name.
_LAYER = """
    SELECT coalesce(name, '') AS name, geom FROM clean.area
    WHERE layer = %(layer)s AND dataset = (
        SELECT dataset FROM clean.area
        WHERE layer = %(layer)s AND dataset IN (%(dataset)s, 'default')
        ORDER BY dataset = %(dataset)s DESC LIMIT 1
    )"""

# A flag that no list has is kept as it was filed, in whatever case.
_FLAG_CODES = """
    SELECT x, coalesce(ref.flag_code(x), (
        SELECT min(key ->> 'flag') FROM clean.current_slice WHERE upper(key ->> 'flag') = x), x
    ) AS code FROM unnest(%s::text[]) AS x"""

_BOX = "SELECT '' AS name, ST_MakeEnvelope(%s, %s, %s, %s, 4326) AS geom"


def with_flag_codes(settings: EffdisSettings, context: Context) -> EffdisSettings:
    """The settings with each flag, however it was spelt, as its code."""
    given = [*settings.flags, *(group.flag for group in settings.groups)]
    found = context.read(_FLAG_CODES, [given])
    code = dict(zip(found["x"], found["code"], strict=True))
    groups = tuple(group.model_copy(update={"flag": code[group.flag]}) for group in settings.groups)
    flags = tuple(dict.fromkeys(code[flag] for flag in settings.flags))
    return settings.model_copy(update={"flags": flags, "groups": groups})


def read_inputs(settings: EffdisSettings, context: Context) -> Inputs:
    values = {
        "dataset": settings.dataset,
        "source": settings.source,
        "gears": [settings.gear, *(gear for group in settings.groups for gear in group.gears)],
        "species": list(settings.species),
        "by_school": settings.by_school,
    }
    task1, strata = context.read(_TASK1, values), context.read(_STRATA, values)
    return Inputs(
        task1,
        strata,
        context.read(_CATCH, values),
        context.read(_CELLS, values).set_index("id"),
        context.read(_OTHER_OCEANS, values)["id"].to_numpy(),
        _covariates(settings, context),
        _bounds(settings, context, {*task1["flag"].unique(), *strata["flag"].unique()}),
    )


def _covariates(settings: EffdisSettings, context: Context) -> pd.DataFrame:
    if not settings.covariates:
        return pd.DataFrame()
    table = context.read(
        "SELECT DISTINCT ON (name, cell_id) name, cell_id, value FROM clean.cell_covariate "
        "WHERE dataset IN (%(dataset)s, 'default') ORDER BY name, cell_id, dataset = 'default'",
        {"dataset": settings.dataset},
    ).pivot_table("value", "cell_id", "name")
    for name in settings.covariates:
        if name not in table:
            raise InputError(
                f'no covariate "{name}" is loaded.{choices(name, list(table.columns))} '
                "`catchgrid load covariates FILE` loads one."
            )
    # A user's name need not be one that a formula can hold, and may be that of another term.
    names = {
        name: name if name.isascii() and name.isidentifier() else str(position)
        for position, name in enumerate(settings.covariates, 1)
    }
    return table[list(names)].rename(columns=names).add_prefix("cell_")


def _layer_shares(context: Context, layer: str, dataset: str) -> pd.DataFrame:
    shares = context.read(_SHARES.format(shapes=_LAYER), {"layer": layer, "dataset": dataset})
    if shares.empty:
        raise InputError(
            f'no polygons over the sea are loaded as layer "{layer}". '
            f"`catchgrid load areas FILE --layer {layer}` loads them."
        )
    return shares[shares["share"] > 1e-9]


def _bounds(settings: EffdisSettings, context: Context, flags: set[str]) -> pd.DataFrame | None:
    """A polygon named for a flag or fleet is that one's own; the rest together bound the others."""
    if settings.bounds is None:
        return None
    shares = _layer_shares(context, settings.bounds, settings.dataset)
    known = context.read(
        "SELECT x FROM unnest(%(names)s::text[]) AS x WHERE ref.flag_code(x) = x "
        "UNION SELECT fleet FROM clean.task1 WHERE fleet = ANY(%(names)s)",
        {"names": list(shares["name"].unique())},
    )
    owners = flags | set(known["x"]) | {group.name for group in settings.groups}
    shares = shares.assign(name=shares["name"].where(shares["name"].isin(owners), ""))
    shares = shares.groupby(["name", "size_deg", "cell_id"], as_index=False)[["share"]].sum()
    # Half a cell is enough, and a polygon smaller than that keeps the cells that hold most of it.
    most = shares.groupby(["name", "size_deg"])["share"].transform("max").clip(upper=1)
    return shares.loc[shares["share"] >= most / 2 - 1e-9, ["name", "cell_id"]]


def bycatch_shares(settings: EffdisSettings, context: Context) -> list[pd.Series | None]:
    """For each rate, the share of each cell's sea to which it applies; None if everywhere."""
    layers = {
        layer: _layer_shares(context, layer, settings.dataset)
        for layer in {rate.layer for rate in settings.bycatch if rate.area}
    }

    def shares(rate: BycatchRate) -> pd.Series | None:
        if rate.box:
            found = context.read(_SHARES.format(shapes=_BOX), rate.box)
        elif rate.area:
            found = layers[rate.layer][layers[rate.layer]["name"] == rate.area]
            if found.empty:
                hint = choices(rate.area, list(layers[rate.layer]["name"].unique()))
                raise InputError(f'layer "{rate.layer}" has no sea area "{rate.area}".{hint}')
        else:
            return None
        return found[found["share"] > 1e-9].set_index("cell_id")["share"]

    return [shares(rate) for rate in settings.bycatch]


def choices(given: str, known: Sequence[str]) -> str:
    if near := get_close_matches(given, known, 1):
        return f' Did you mean "{near[0]}"?'
    return f" There are: {', '.join(sorted(known)[:30])}." if known else ""
