"""Work out from the settings alone which terms, columns and species an analysis needs."""

from catchgrid.analyses.cpue.model.covariates import RATE_PREFIX, SOURCES, is_derivable
from catchgrid.analyses.cpue.model.terms import YEAR, Terms, columns_in, has_year, split_formula
from catchgrid.analyses.cpue.prepare import ccsbt
from catchgrid.analyses.cpue.settings import CpueSettings
from catchgrid_etl.errors import InputError

# Columns that the targeting step adds, so a formula may name them though the data has none.
_PROXY_COLUMNS = ("cluster", *(f"pc{axis}" for axis in range(1, 31)))


def candidate_terms(settings: CpueSettings) -> Terms:
    """List the terms that stepwise selection may add, as they were written."""
    if settings.stepwise is None:
        return ()
    return tuple(term for text in settings.stepwise.candidates for term in split_formula(text))


def formula_terms(settings: CpueSettings) -> tuple[Terms, Terms]:
    """Give the terms that the file fixes: those of the catch part, and those of presence."""
    year_is_candidate = any(term in ("year", YEAR) for term in candidate_terms(settings))
    default = "1" if year_is_candidate else YEAR
    catch = split_formula(settings.formula or default)
    presence = split_formula(settings.presence_formula) if settings.presence_formula else catch
    # A yearly field can carry the trend by itself.
    has_yearly_field = settings.fields and settings.fields.spatiotemporal != "off"
    if not (year_is_candidate or has_yearly_field):
        _require_year("formula", catch)
        _require_year("presence_formula", presence)
    return catch, presence


def _require_year(key: str, terms: Terms) -> None:
    if not any(map(has_year, terms)):
        raise InputError(f"{key} has no year, so there is no index; add factor(year).")


def named_columns(settings: CpueSettings) -> list[str]:
    """List every column that the model may use, before any is derived from another."""
    if settings.ccsbt:
        vessel = ["vessel"] if settings.ccsbt.vessel_effect else []
        return ["month", "lon", "lat", *vessel]
    catch, presence = formula_terms(settings)
    names = columns_in((*catch, *presence, *candidate_terms(settings)))
    _refuse_response([*names, settings.effort or ""], settings.species)
    if settings.sums_over_cells:
        names += ["lon", "lat"]
    if settings.area_weighting:
        names += settings.area_weighting.habitat
    if settings.core_vessels:
        names.append("vessel")
    if settings.bootstrap_by != "record":
        names.append(settings.bootstrap_by)
    if settings.targeting:
        names = [name for name in names if name not in _PROXY_COLUMNS]
    return list(dict.fromkeys(names))


def _refuse_response(names: list[str], species: str) -> None:
    """Refuse the species' own catch or rate, and the columns whose names start with a dot."""
    own = (f"kg_{species.lower()}", f"n_{species.lower()}", RATE_PREFIX + species.lower())
    refused = [name for name in names if name.lower() in own or name.startswith(".")]
    if refused:
        raise InputError(
            f"{refused[0]} is the response, so it cannot be a covariate or the effort."
        )


def stored_columns(names: list[str], present: set[str]) -> list[str]:
    """List the columns to read for `names`: a derived one stands for the one it is made from.

    A name in `present` is a column of the data already, and is not derived. Another species'
    catch rate needs no column: see `other_species`.
    """
    stored = []
    for name in names:
        if name in present or not is_derivable(name):
            stored.append(name)
        elif name in SOURCES:
            stored.append(SOURCES[name])
    return list(dict.fromkeys(stored))


def other_species(settings: CpueSettings, names: list[str]) -> list[str] | None:
    """List in capitals the further species whose catch is needed; None for all of them.

    `names` are the model's columns, among which may be other species' catch rates.
    """
    codes = [name.removeprefix(RATE_PREFIX) for name in names if name.startswith(RATE_PREFIX)]
    if settings.targeting:
        if settings.targeting.species is None:
            return None
        codes += settings.targeting.species
    if settings.ccsbt:
        codes += ccsbt.bycatch_species(settings.ccsbt)
    return list(dict.fromkeys(code.upper() for code in codes))
