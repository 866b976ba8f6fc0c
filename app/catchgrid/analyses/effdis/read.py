"""The effort analysis's queries: the only module here that knows of the database."""

import json
from collections.abc import Sequence

import pandas as pd

from catchgrid.analyses.effdis.prepare.inputs import EffortInputs
from catchgrid.analyses.effdis.settings import BycatchRate, EffdisSettings
from catchgrid.runner.context import Context
from catchgrid_etl.errors import InputError, did_you_mean
from catchgrid_etl.wording import listed

_ROUNDING_SHARE = 1e-9  # of a cell; what a polygon that only touches its edge may seem to cover
_MOST_CHOICES = 30  # names that an error lists

_SLICE = "dataset = %(dataset)s AND source = %(source)s AND gear = ANY(%(gears)s)"

_TASK1 = f"""
    SELECT flag, fleet, gear, year, region, stock, area, sampling_area, species,
        sum(tonnes::numeric) AS tonnes
    FROM clean.task1 WHERE {_SLICE} AND is_removal AND species = ANY(%(species)s)
    GROUP BY 1, 2, 3, 4, 5, 6, 7, 8, 9"""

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

_COVERAGE = f"""
    SELECT year, effort_unit, sum(published_effort) AS published_effort,
        sum(whole_effort) AS whole_effort
    FROM clean.effort_coverage
    WHERE {_SLICE} AND gear = %(gear)s AND whole_effort > 0 GROUP BY 1, 2"""

# Whether a cell holds any of the convention area's sea.
_INSIDE = """EXISTS (
    SELECT FROM jsonb_to_recordset(%(area)s::jsonb)
        AS part (oceans text[], west float8, south float8, east float8, north float8)
    WHERE cell.oceans && part.oceans
        AND lon + size_deg / 2.0 > west AND lon - size_deg / 2.0 < east
        AND lat + size_deg / 2.0 > south AND lat - size_deg / 2.0 < north)"""

# A cell's main ocean is its region in ICCAT, and so must be one of ICCAT's own.
_CELLS = f"""
    SELECT id, size_deg, lon, lat, ocean, sea_km2 FROM ref.cell
    WHERE CASE WHEN %(source)s = 'ICCAT' THEN ocean IN ('atlantic', 'mediterranean')
        ELSE {_INSIDE} END"""

_OTHER_OCEANS = f"SELECT id FROM ref.cell WHERE ocean <> 'land' AND NOT {_INSIDE}"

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

# Those of some names that are a flag's code or a fleet's.
_FLAGS_AND_FLEETS = """
    SELECT x FROM unnest(%(names)s::text[]) AS x WHERE ref.flag_code(x) = x
    UNION SELECT fleet FROM clean.task1 WHERE fleet = ANY(%(names)s)"""

# A dataset's own value comes before the default dataset's.
_COVARIATES = """
    SELECT DISTINCT ON (name, cell_id) name, cell_id, value FROM clean.cell_covariate
    WHERE dataset IN (%(dataset)s, 'default') ORDER BY name, cell_id, dataset = 'default'"""

_BOX = "SELECT '' AS name, ST_MakeEnvelope(%s, %s, %s, %s, 4326) AS geom"


def with_flag_codes(settings: EffdisSettings, context: Context) -> EffdisSettings:
    """Copy the settings with each flag, however it was spelt, as its code."""
    found = context.read(_FLAG_CODES, [settings.named_flags])
    code = dict(zip(found["x"], found["code"], strict=True))
    groups = tuple(group.model_copy(update={"flag": code[group.flag]}) for group in settings.groups)
    flags = tuple(dict.fromkeys(code[flag] for flag in settings.flags))
    return settings.model_copy(update={"flags": flags, "groups": groups})


def read_inputs(settings: EffdisSettings, context: Context) -> EffortInputs:
    """Read every flag and year of the analysis's gear, and of its groups' other gears."""
    gears = [settings.gear]
    for group in settings.groups:
        gears += group.gears
    values = {
        "dataset": settings.dataset,
        "source": settings.source,
        "gear": settings.gear,
        "gears": gears,
        "area": json.dumps([waters._asdict() for waters in settings.commission.area]),
        "species": list(settings.species),
        "by_school": settings.by_school,
    }
    task1 = context.read(_TASK1, values)
    strata = context.read(_STRATA, values)
    flags = {*task1["flag"].unique(), *strata["flag"].unique()}
    return EffortInputs(
        task1=task1,
        strata=strata,
        catch=context.read(_CATCH, values),
        cells=context.read(_CELLS, values).set_index("id"),
        other_oceans=context.read(_OTHER_OCEANS, values)["id"].to_numpy(),
        covariates=_covariates(settings, context),
        coverage=context.read(_COVERAGE, values),
        bounds=_bounds(settings, context, flags),
    )


def _covariates(settings: EffdisSettings, context: Context) -> pd.DataFrame:
    """Read the covariates that the settings name, with a column for each, by cell id."""
    if not settings.covariates:
        return pd.DataFrame()
    values = context.read(_COVARIATES, {"dataset": settings.dataset})
    table = values.pivot_table("value", "cell_id", "name")
    # A user's name need not be one that a formula can hold, and may be that of another term.
    term_names = {}
    for position, name in enumerate(settings.covariates, 1):
        if name not in table:
            raise InputError(
                f'no covariate "{name}" is loaded.{choices(name, list(table.columns))} '
                "`catchgrid load covariates FILE` loads one."
            )
        fits_a_formula = name.isascii() and name.isidentifier()
        term_names[name] = f"cell_{name if fits_a_formula else position}"
    return table[list(term_names)].rename(columns=term_names)


def _layer_shares(context: Context, layer: str, dataset: str) -> pd.DataFrame:
    """Read the share of each cell's sea that each named polygon of a layer holds."""
    shares = context.read(_SHARES.format(shapes=_LAYER), {"layer": layer, "dataset": dataset})
    if shares.empty:
        raise InputError(
            f'no polygons over the sea are loaded as layer "{layer}". '
            f"`catchgrid load areas FILE --layer {layer}` loads them."
        )
    return shares[shares["share"] > _ROUNDING_SHARE]


def _bounds(settings: EffdisSettings, context: Context, flags: set[str]) -> pd.DataFrame | None:
    """Read the cells within the user's bounds, as `EffortInputs.bounds` has them.

    A polygon named for a flag, fleet or group is that one's own. The rest together bound the
    others.
    """
    if settings.bounds is None:
        return None
    shares = _layer_shares(context, settings.bounds, settings.dataset)
    known = context.read(_FLAGS_AND_FLEETS, {"names": list(shares["name"].unique())})
    owners = flags | set(known["x"]) | {group.name for group in settings.groups}
    shares = shares.assign(name=shares["name"].where(shares["name"].isin(owners), ""))
    shares = shares.groupby(["name", "size_deg", "cell_id"], as_index=False)[["share"]].sum()
    # Half a cell is enough, and a polygon smaller than that keeps the cells that hold most of it.
    largest_share = shares.groupby(["name", "size_deg"])["share"].transform("max").clip(upper=1)
    inside = shares["share"] >= largest_share / 2 - _ROUNDING_SHARE
    return shares.loc[inside, ["name", "cell_id"]]


def bycatch_shares(settings: EffdisSettings, context: Context) -> list[pd.Series | None]:
    """Read, for each rate, the share of each cell's sea to which it applies; None if everywhere."""
    layers = {
        layer: _layer_shares(context, layer, settings.dataset)
        for layer in {rate.layer for rate in settings.bycatch if rate.area}
    }
    return [_rate_shares(rate, layers, context) for rate in settings.bycatch]


def _rate_shares(
    rate: BycatchRate, layers: dict[str, pd.DataFrame], context: Context
) -> pd.Series | None:
    """Find each cell's share that lies in a bycatch rate's box or area; None if it has neither."""
    if rate.box:
        found = context.read(_SHARES.format(shapes=_BOX), rate.box)
    elif rate.area:
        layer = layers[rate.layer]
        found = layer[layer["name"] == rate.area]
        if found.empty:
            hint = choices(rate.area, list(layer["name"].unique()))
            raise InputError(f'layer "{rate.layer}" has no sea area "{rate.area}".{hint}')
    else:
        return None
    return found[found["share"] > _ROUNDING_SHARE].set_index("cell_id")["share"]


def choices(given: str, known: Sequence[str]) -> str:
    """Suggest the nearest known name or else list them, as a sentence to add to an error."""
    every_name = f"There are: {listed(sorted(known), _MOST_CHOICES)}." if known else ""
    return did_you_mean(given, known, every_name)
