"""The shapes in which data passes between the steps."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from catchgrid_etl.arrays import Array, Index

MONTHS = 12


@dataclass(frozen=True)
class Inputs:
    """One gear's data, shaped like the `clean` views."""

    task1: pd.DataFrame  # flag fleet gear year region stock area species tonnes
    strata: pd.DataFrame  # clean.task2
    catch: pd.DataFrame  # stratum_id species school kg number; every other species as ""
    cells: pd.DataFrame  # the convention area's, both sizes, by id: size_deg lon lat ocean sea_km2
    other_oceans: Index  # the ids of cells that hold sea, none of it the convention area's
    covariates: pd.DataFrame = field(default_factory=pd.DataFrame)  # by cell id
    bounds: pd.DataFrame | None = (
        None  # name cell_id: the cells of each flag's polygons, "" for all
    )


class Fleet(NamedTuple):
    """What is raised on its own. `fleet` is empty for a whole flag."""

    flag: str
    fleet: str
    region: str

    def __str__(self) -> str:
        return " ".join(part for part in self if part)


FLEET = list(Fleet._fields)


@dataclass(frozen=True)
class Records:
    """Task II rows, with their catch as a matrix of one column a species and school type."""

    rows: pd.DataFrame
    kg: Array
    parts: tuple[tuple[str, str], ...]
    species: tuple[str, ...]

    def __len__(self) -> int:
        return len(self.rows)

    def take(self, which: ArrayLike) -> "Records":
        chosen = np.asarray(which)
        return replace(self, rows=self.rows.iloc[chosen].reset_index(drop=True), kg=self.kg[chosen])

    def groups(self, names: list[str]) -> dict[tuple[Any, ...], Index]:
        found = self.rows.groupby(names, observed=True).indices.items()
        return {key if isinstance(key, tuple) else (key,): np.asarray(at) for key, at in found}

    def split(self, names: list[str]) -> dict[tuple[Any, ...], "Records"]:
        return {key: self.take(at) for key, at in self.groups(names).items()}

    def assign(self, **columns: Any) -> "Records":
        return replace(self, rows=self.rows.assign(**columns))

    def column(self, name: str) -> NDArray[Any]:
        return self.rows[name].to_numpy()

    @property
    def to_species(self) -> Array:
        """The matrix that sums the columns of `kg` over school types."""
        matches = [[name == species for species in self.species] for name, _ in self.parts]
        return np.array(matches, dtype=float).reshape(len(self.parts), len(self.species))


class Note(NamedTuple):
    """A check's outcome. With a `year`, it is also that year's warning."""

    flag: str
    fleet: str
    year: int | None
    check: str
    passed: bool
    detail: str


def sum_by(index: NDArray[Any], values: Array, size: int) -> Array:
    """Totals of a vector, or of each column of a matrix, for each value of `index`."""
    if values.ndim == 1:
        return np.bincount(index, values, size).astype(float)
    totals = np.zeros((size, values.shape[1]))
    for column in range(values.shape[1]):
        totals[:, column] = np.bincount(index, values[:, column], size)
    return totals


def ratio(top: ArrayLike, bottom: ArrayLike, otherwise: float = 0.0) -> Array:
    top, bottom = np.broadcast_arrays(np.asarray(top, float), np.asarray(bottom, float))
    return np.asarray(np.divide(top, bottom, out=np.full(top.shape, otherwise), where=bottom > 0))


def shares(values: Array) -> Array:
    total = values.sum()
    return np.asarray(values / total) if total > 0 else np.zeros(values.shape)


def nearness(years: ArrayLike, others: ArrayLike, scale_years: float) -> Array:
    """Weights that fall with the time between each of `years` and each of `others`."""
    apart = np.subtract.outer(np.asarray(years, float), np.asarray(others, float))
    return np.asarray(np.exp(-np.abs(apart) / scale_years))
