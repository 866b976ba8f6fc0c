"""Choosing the evidence by which a year's borrowed effort is placed."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from catchgrid.analyses.effdis.model.cell_months import cell_of
from catchgrid.analyses.effdis.model.estimate import YearEstimate
from catchgrid.analyses.effdis.prepare.pipeline import PreparedTasks
from catchgrid.analyses.effdis.prepare.task1_areas import AreaCodes
from catchgrid.analyses.effdis.raising import borrowing_tuning as tuning
from catchgrid.analyses.effdis.raising.donors import Donors, Lenders
from catchgrid.analyses.effdis.raising.placing import from_task1
from catchgrid.analyses.effdis.raising.placing.catdis import Catdis, SquareCatch, by_month
from catchgrid.analyses.effdis.raising.placing.pattern import Pattern
from catchgrid.analyses.effdis.raising.placing.sea import Sea
from catchgrid.analyses.effdis.settings import EffdisSettings
from catchgrid_etl.arrays import Array, Index
from catchgrid_etl.harmonise.strata import MONTHS, Fleet
from catchgrid_etl.harmonise.sums import ratio, sum_by

# The codes of the places that rest on no record of the flag's own grounds.
GUESSED_PLACES = ("home_waters", "other_fleets", "task1_areas")


class Placing(NamedTuple):
    """A pattern, and what it rests on: as a code of `pub.effort_annual.places`, and in words."""

    pattern: Pattern
    code: str
    words: str


class Placer:
    """Places the borrowed effort of one region."""

    def __init__(
        self, region: str, prepared: PreparedTasks, catdis: Catdis | None, settings: EffdisSettings
    ) -> None:
        cells = prepared.cells[prepared.cells["region"] == region].join(prepared.oceans)
        self._sea = Sea(cells, settings.source)
        self._areas = prepared.task1_areas
        self._catdis = catdis
        # For each fleet, rows of a year, its Task I at home and its whole Task I.
        self._at_home: dict[Fleet, list[tuple[int, float, float]]] = {}
        for (fleet, year), areas in self._areas.items():
            if fleet.region == region:
                home_kg = from_task1.kg_at_home(fleet, settings.gear, areas, self._sea)
                total_kg = float(sum(kg.sum() for kg in areas.values()))
                self._at_home.setdefault(fleet, []).append((year, home_kg, total_kg))

    def place(
        self,
        estimate: YearEstimate,
        donors: Donors,
        lenders: Lenders,
        allowed_km2: pd.Series | None,
    ) -> Placing:
        """Take the best evidence that puts enough of the effort within the user's bounds.

        Args:
            estimate: The year that borrows.
            donors: The fleet-years of its region.
            lenders: Those of them that lend it places.
            allowed_km2: The sea area of each cell within the bounds; None without bounds.
        """
        candidates = self._candidates(estimate, donors, lenders)
        if allowed_km2 is None:
            return next(candidates)
        for pattern, code, words in candidates:
            inside = np.isin(cell_of(pattern.keys), allowed_km2.index)
            if pattern.share[inside].sum() >= tuning.LEAST_INSIDE_BOUNDS:
                return Placing(pattern.only(inside), code, words)
        cell_ids = allowed_km2.index.to_numpy()
        kg = np.outer(allowed_km2, estimate.task1_kg)
        pattern = Pattern.of_catch(cell_ids, kg, np.ones((len(cell_ids), MONTHS)))
        return Placing(pattern, "bounds", "the bounds alone")

    def catdis_share(self, estimate: YearEstimate) -> float | None:
        """Give the share of a year's Task I that CATDIS holds; None if it lacks the year."""
        return self._catdis.coverages(estimate.fleet).get(estimate.year) if self._catdis else None

    def _candidates(
        self, estimate: YearEstimate, donors: Donors, lenders: Lenders
    ) -> Iterator[Placing]:
        """Make a pattern from each kind of evidence that there is, the best first."""
        catdis = self._catdis.catch(estimate) if self._catdis else None
        own_gap = np.abs(donors.year[lenders.donors] - estimate.year).min()
        # The nearer in time comes first. In a tie, Task II has effort and months in its favour,
        # but of the year itself it may be a scrap, while CATDIS is the whole.
        catdis_gap = abs(catdis.year - estimate.year) if catdis else np.inf
        whole_year = own_gap == 0 and donors.holds_most_of(lenders, estimate)
        own_first = lenders.own and (whole_year or max(own_gap, 1) <= catdis_gap)
        if own_first:
            yield self._own_records(estimate, donors, lenders)
        if catdis:
            yield from self._by_catdis(estimate, catdis, donors, lenders)
        if lenders.own and not own_first:
            yield self._own_records(estimate, donors, lenders)
        kg, code, words = self._by_task1(estimate, donors, lenders)
        cells = np.flatnonzero(kg.any(axis=1))
        seasons = donors.lent_seasons(lenders, self._sea.squares[cells])
        yield Placing(Pattern.of_catch(self._sea.ids[cells], kg[cells], seasons), code, words)

    def _own_records(self, estimate: YearEstimate, donors: Donors, lenders: Lenders) -> Placing:
        effort = donors.lent_effort(lenders)
        rates = ratio(donors.lent_catch(lenders), effort.sum(axis=1, keepdims=True))
        pattern = Pattern.of(donors.cell_ids, effort, rates[:, None, :])
        if (donors.year[lenders.donors] == estimate.year).all():
            return Placing(pattern, "task2_same_year", "its own records of that year")
        return Placing(pattern, "task2_other_years", "its own records of other years")

    def _by_catdis(
        self, estimate: YearEstimate, catdis: SquareCatch, donors: Donors, lenders: Lenders
    ) -> Iterator[Placing]:
        """Place by CATDIS, unless the grid has no sea in its squares."""
        cells = np.flatnonzero(np.isin(self._sea.squares, catdis.squares))
        if not len(cells):
            return
        square = np.searchsorted(catdis.squares, self._sea.squares[cells])
        share = _within_squares(self._sea.km2[cells], square)
        if (share < 1).any():
            # On a finer grid, half of a square's catch goes where it would without CATDIS.
            if lenders.own:
                without_catdis = self._sea.on_cells(donors.cell_ids, donors.lent_effort(lenders))
            else:
                without_catdis = self._by_task1(estimate, donors, lenders)[0]
            guess = without_catdis[cells].sum(axis=1)
            share = _within_squares(share + _within_squares(guess, square), square)
        kg = by_month(catdis.kg, donors.lent_seasons(lenders, catdis.squares))
        square_kg = kg.sum(axis=2)
        effort = square_kg[square] * share[:, None]
        rates = ratio(kg, square_kg[..., None])[square]
        pattern = Pattern.of(self._sea.ids[cells], effort, rates)
        if not len(pattern.keys):
            return
        if catdis.year == estimate.year:
            yield Placing(pattern, "catdis", "its catch in CATDIS")
        else:
            words = f"its catch in CATDIS of other years, chiefly {catdis.year}"
            yield Placing(pattern, "catdis_other_years", words)

    def _by_task1(
        self, estimate: YearEstimate, donors: Donors, lenders: Lenders
    ) -> tuple[Array, str, str]:
        """Spread the year's Task I. Returns kg, cells × species, with its code and its words."""
        fleet = estimate.fleet
        areas = self._areas.get((fleet, estimate.year), {AreaCodes(): estimate.task1_kg})
        if self._is_coastal(fleet, estimate.year):
            kg = from_task1.near_home(fleet.flag, areas, self._sea)
            return kg, "home_waters", "its own coast and Task I areas"
        lent_catch = self._sea.on_cells(donors.cell_ids, donors.lent_catch(lenders))
        kg = from_task1.like_lenders(areas, lent_catch, self._sea)
        if kg[lent_catch.any(axis=1)].sum() < kg.sum() / 2:
            return kg, "task1_areas", "its Task I areas alone"
        return kg, "other_fleets", f"the grounds of {donors.names(lenders)}"

    def _is_coastal(self, fleet: Fleet, year: int) -> bool:
        """Judge by the years around, so that one year's odd codes do not move a fleet."""
        years, home_kg, total_kg = np.reshape(self._at_home.get(fleet, []), (-1, 3)).T
        around = np.abs(years - year) <= tuning.MOST_OWN_YEARS_APART
        return bool(home_kg[around].sum() > tuning.LEAST_HOME_SHARE * total_kg[around].sum())


def _within_squares(values: Array, square: Index) -> Array:
    """Give each cell's share of the values in its square."""
    return ratio(values, sum_by(square, values)[square])
