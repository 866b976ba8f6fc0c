"""Lay one part of a model over a grid of years and reference rows, leaving out its luck."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from catchgrid.analyses.cpue.model.limits import eta_at_limits
from catchgrid.analyses.cpue.model.regressions import Part, Recipe, fit_part
from catchgrid.analyses.cpue.model.roles import measured_columns
from catchgrid.analyses.cpue.model.terms import (
    columns_in,
    columns_of,
    has_fitted_levels,
    main_effects,
    term_label,
)
from catchgrid.gam.refits import ModelOnRows
from catchgrid_etl.arrays import Array, Index, Mask


def without_luck(part: Part, new: pd.DataFrame) -> ModelOnRows:
    """Lay a part's model over new rows, with the random effects of luck at their mean of 0.

    The other coefficients' covariance allows for not knowing that luck, so errors include it.
    """
    assert part.model is not None
    return ModelOnRows(part.model, new, without=[term_label(term) for term in part.luck])


def linked_record(part: Part) -> pd.DataFrame:
    """Choose a fitted record that can be predicted in as many years as any, as a one-row frame.

    Years may fall into groups that share no vessel. The group with most years is then kept.
    """
    assert part.model is not None
    columns = list(dict.fromkeys(["year", *columns_in(part.steady_terms)]))
    if not part.model.rank_deficient:
        return part.data.iloc[:1][columns]
    fullest_first = part.data["year"].value_counts().index
    firsts = part.data[columns].drop_duplicates("year").set_index("year").loc[fullest_first]
    firsts = firsts.reset_index()
    grid = firsts.drop(columns="year").merge(firsts[["year"]], how="cross")
    years_reached = _is_estimable(part, grid).reshape(len(firsts), -1).sum(axis=1)
    return firsts.iloc[[int(years_reached.argmax())]]


def _is_estimable(part: Part, new: pd.DataFrame) -> Mask:
    """Mark the new rows that a part's own model can predict."""
    is_estimable = has_fitted_levels(part.steady_terms, part.data, new)
    is_estimable[is_estimable] = without_luck(part, new[is_estimable]).estimable
    return is_estimable


@dataclass(frozen=True)
class _PredictedRows:
    """The rows of a grid that one regression predicts.

    Attributes:
        part: The regression.
        rows: Its model, laid over them.
        grid_row: The position of each in the grid; -1 for one that proved not to be estimable.
        shift: What is added to each one's row of the model matrix, to hold terms at their mean.
    """

    part: Part
    rows: ModelOnRows
    grid_row: Index
    shift: Array

    def gradients(self, slopes: Array, groups: Index, count: int) -> Array:
        """Differentiate sums by the coefficients, as groups × columns.

        `slopes` and `groups` have an entry for each grid row: the derivative of a sum by that
        row's predictor, and the sum that the row is in.
        """
        own_slopes = np.where(self.grid_row >= 0, slopes[self.grid_row], 0)
        own_groups = groups[self.grid_row]
        shifts = np.outer(np.bincount(own_groups, own_slopes, count), self.shift)
        return self.rows.sums(own_slopes, own_groups, count) + shifts


class PartOnGrid:
    """One part's linear predictor over a grid. Each array has an entry for each grid row.

    Attributes:
        eta: The linear predictor; NaN where it cannot be predicted.
        scale: The scale of the model that predicted it, which for the lognormal is σ².
        filled: Whether a second model, of main effects alone, had to predict it.
    """

    def __init__(self, part: Part, recipe: Recipe, grid: pd.DataFrame) -> None:
        self.eta = np.full(len(grid), np.nan)
        self.scale = np.zeros(len(grid))
        self._predicted: list[_PredictedRows] = []
        if recipe.is_delta and part.model:
            grid = _within_records(part, grid)
        self._predict_rest(part, grid)

        in_fitted_year = grid["year"].isin(part.data["year"].unique()).to_numpy()
        is_missing = np.isnan(self.eta) & in_fitted_year
        simpler = main_effects(part.terms)
        # A second model would have other fields, so with fields those rows stay unpredicted.
        if is_missing.any() and set(simpler) != set(part.terms) and not recipe.fields:
            self._predict_rest(fit_part(part.name, part.family, simpler, part.data, recipe), grid)
        self.filled: Mask = is_missing & ~np.isnan(self.eta)

    @property
    def regressions(self) -> list[Part]:
        """The part itself, and that of main effects if it was needed."""
        return [predicted.part for predicted in self._predicted]

    def _predict_rest(self, part: Part, grid: pd.DataFrame) -> None:
        """Predict those rows that have no prediction yet, as far as this part can."""
        self.eta = np.where(np.isnan(self.eta), eta_at_limits(part.limits, grid), self.eta)
        if part.model is None:
            return
        terms = part.steady_terms
        held = [name for name in columns_in(terms) if name not in grid]
        new = grid
        if held:
            record = linked_record(part)
            new = grid.assign(**{name: record[name].iloc[0] for name in held})
        wanted = np.flatnonzero(np.isnan(self.eta) & has_fitted_levels(terms, part.data, new))
        if not len(wanted):
            return
        rows = without_luck(part, new.iloc[wanted])
        shift: Array = np.zeros(len(rows.coefficients))
        if held:
            held_terms = [term for term in terms if set(columns_of(term)) <= set(held)]
            shift = rows.all_columns(_to_mean_effect(part, held_terms, record))

        estimable = rows.estimable
        self.eta[wanted[estimable]] = rows.eta[estimable] + shift @ rows.coefficients
        self.scale[wanted] = part.model.scale
        self._predicted.append(_PredictedRows(part, rows, np.where(estimable, wanted, -1), shift))

    def moved(self, moves: list[Array]) -> Array:
        """Give `eta` once the coefficients of each of `regressions` have moved by so much."""
        eta = self.eta.copy()
        for predicted, move in zip(self._predicted, moves, strict=True):
            own_move = predicted.rows.all_columns(move)
            change = predicted.rows.times(own_move) + predicted.shift @ own_move
            is_used = predicted.grid_row >= 0
            eta[predicted.grid_row[is_used]] += change[is_used]
        return eta

    def gradients(self, slopes: Array, groups: Index, count: int) -> Array:
        """Differentiate sums by the part's own coefficients. Arguments are as in `variances`."""
        (predicted,) = self._predicted
        return predicted.rows.fitted_columns(predicted.gradients(slopes, groups, count))

    def covariance(self, slopes: Array, groups: Index, count: int) -> Array:
        """Work out this part's share of the covariance of sums over groups of grid rows.

        Args:
            slopes: Weightings × grid rows: the derivative of a sum by each row's predictor.
            groups: The sum that each grid row is in, from 0.
            count: How many sums each weighting has. The weightings are laid end to end.
        """
        size = len(slopes) * count
        covariance = np.zeros((size, size))
        for predicted in self._predicted:
            gradients = [predicted.gradients(slope, groups, count) for slope in slopes]
            covariance += predicted.rows.covariance(np.vstack(gradients))
        return covariance

    def variances(self, slopes: Array, groups: Index, count: int) -> Array:
        """Give the diagonal of `covariance` for one weighting, without forming the rest."""
        variances = np.zeros(count)
        for predicted in self._predicted:
            variances += predicted.rows.variances(predicted.gradients(slopes, groups, count))
        return variances


def _within_records(part: Part, grid: pd.DataFrame) -> pd.DataFrame:
    """Bring each amount, such as depth, to within the range that the part was fitted to.

    A delta model's catch part sees only the records with catch. Beyond them a curve can run so
    high that even a tiny chance of a catch there would outweigh the whole stock.
    """
    measured = [name for name in measured_columns(part.steady_terms, part.data) if name in grid]
    data = part.data
    return grid.assign(
        **{name: grid[name].clip(data[name].min(), data[name].max()) for name in measured}
    )


def _to_mean_effect(part: Part, terms: list[str], record: pd.DataFrame) -> Array:
    """Take a record's row of the model matrix from the mean row, in some terms' columns alone."""
    assert part.model is not None
    others = [term_label(term) for term in part.terms if term not in terms]
    data = part.data
    if part.model.rank_deficient:
        # The effects of a year that is cut off, and of its vessels, are arbitrary.
        in_each_year = record.drop(columns="year").merge(
            data[["year"]].drop_duplicates(), how="cross"
        )
        is_linked = _is_estimable(part, in_each_year)
        data = data[data["year"].isin(in_each_year["year"][is_linked])]
    columns = columns_in(terms)
    rows = ModelOnRows(part.model, pd.concat([data[columns], record[columns]]), others)
    weights = np.append(np.full(len(data), 1 / len(data)), -1)
    in_one_group = np.zeros(len(weights), int)
    return np.asarray(rows.fitted_columns(rows.sums(weights, in_one_group, 1))[0])
