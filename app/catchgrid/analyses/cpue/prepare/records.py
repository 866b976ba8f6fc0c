"""The records that an analysis works on, with an account of those that it has left out."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import pandas as pd

from catchgrid.analyses.cpue.model import terms as tm
from catchgrid.analyses.cpue.model.covariates import RATE_PREFIX, SOURCES
from catchgrid.analyses.cpue.model.terms import OTHER_CATCH, YEAR, Terms
from catchgrid.analyses.cpue.prepare import ccsbt
from catchgrid.analyses.cpue.settings import CpueSettings
from catchgrid.runner.analysis import Screened
from catchgrid_etl.arrays import Mask
from catchgrid_etl.errors import InputError
from catchgrid_etl.findings import Finding

# As a measure of effort, this counts each record as one.
PER_RECORD = "records"
# Columns that the targeting step adds, and a formula may use.
_PROXIES = ("cluster", *(f"pc{axis}" for axis in range(1, 31)))


@dataclass
class Records:
    """`frame` has year, the catch, the effort, covariates and the catch of other species."""

    frame: pd.DataFrame
    species: str
    catch_unit: str = "kg"
    effort_unit: str = "duration_h"
    is_public: bool = False
    screening: list[Screened] = field(default_factory=list)
    checks: list[Finding] = field(default_factory=list)
    removed_shots: list[pd.DataFrame] = field(default_factory=list)

    def keep(self, rule: str, kept: "Mask | pd.Series[bool]") -> None:
        left = int(kept.sum())
        if not left:
            raise InputError(
                f'The rule "{rule}" removes the last {len(self.frame):,} records; '
                "change the analysis."
            )
        self.screening.append(Screened(self.species, rule, len(self.frame) - left, left))
        self.list_removed(rule, self.frame[~kept])
        self.frame = self.frame[kept]

    def list_removed(self, rule: str, rows: pd.DataFrame) -> None:
        """Only a logbook's shots can be traced to a line of a file."""
        if "load_id" in rows:
            shots = rows[["id", "load_id", "line", "shot_id"]].rename(columns={"id": "shot"})
            self.removed_shots.append(shots.assign(rule=rule))

    def keep_values(self, column: str, values: Sequence[object]) -> None:
        self.keep(f"{column} is {', '.join(map(str, values))}", self.frame[column].isin(values))

    def catches(self) -> pd.DataFrame:
        """A column for each species read, under its code in capitals."""
        names = [name for name in self.frame if str(name).startswith(OTHER_CATCH)]
        return self.frame[names].rename(columns=lambda name: name.removeprefix(OTHER_CATCH))


def candidates(settings: CpueSettings) -> Terms:
    written = settings.stepwise.candidates if settings.stepwise else []
    return tuple(term for candidate in written for term in tm.split(candidate))


def formula_terms(settings: CpueSettings) -> tuple[Terms, Terms]:
    """The terms that the file fixes, for the catch and for presence."""
    competes = any(term in ("year", YEAR) for term in candidates(settings))
    terms = tm.split(settings.formula or ("1" if competes else YEAR))
    presence = tm.split(settings.presence_formula) if settings.presence_formula else terms
    for key, found in (("formula", terms), ("presence_formula", presence)):
        if not competes and not any(map(tm.has_year, found)):
            raise InputError(f"{key} has no year, so there is no index; add factor(year).")
    return terms, presence


def named_columns(settings: CpueSettings) -> list[str]:
    """Every column that the model may use, before any is derived from another."""
    if settings.ccsbt:
        return ["month", "lon", "lat", *(["vessel"] if settings.ccsbt.vessel_effect else [])]
    terms, presence = formula_terms(settings)
    names = tm.columns_in((*terms, *presence, *candidates(settings)))
    own = [prefix + settings.species.lower() for prefix in ("kg_", RATE_PREFIX)]
    for name in (*names, settings.effort or ""):
        if name.lower() in own or name.startswith("."):
            raise InputError(f"{name} is the response, so it cannot be a covariate or the effort.")
    if settings.area_weighting:
        names += ["lon", "lat", *settings.area_weighting.habitat]
    if settings.core_vessels or settings.bootstrap_by == "vessel":
        names.append("vessel")
    return [n for n in dict.fromkeys(names) if not (settings.targeting and n in _PROXIES)]


def stored_columns(names: list[str], present: set[str]) -> list[str]:
    """The columns to read for `names`: a derived one stands for those that it is made from."""
    stored: list[str] = []
    for name in names:
        if name in present or not (name in SOURCES or name.startswith(RATE_PREFIX)):
            stored.append(name)
        else:
            stored += SOURCES.get(name, ())
    return list(dict.fromkeys(stored))


def other_species(settings: CpueSettings, names: list[str]) -> list[str] | None:
    """The further species whose catch is needed, in capitals; None for all of them."""
    codes = [name.removeprefix(RATE_PREFIX) for name in names if name.startswith(RATE_PREFIX)]
    if settings.targeting:
        if settings.targeting.species is None:
            return None
        codes += settings.targeting.species
    if settings.ccsbt and ccsbt.uses_bycatch(settings.ccsbt):
        codes += settings.ccsbt.bycatch
    return list(dict.fromkeys(code.upper() for code in codes))
