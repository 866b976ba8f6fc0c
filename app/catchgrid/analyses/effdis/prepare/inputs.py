"""What an effort analysis reads from the database."""

from dataclasses import dataclass, field

import pandas as pd

from catchgrid_etl.arrays import Index

_COVERAGE = ["year", "effort_unit", "published_effort", "whole_effort"]


@dataclass(frozen=True)
class EffortInputs:
    """One gear's data, of all flags and years, shaped like the `clean` views.

    Attributes:
        task1: Rows of flag, fleet, gear, year, region, stock, area, species and tonnes.
        strata: Rows of `clean.task2`.
        catch: Rows of stratum_id, species, school, kg and number. Every species that is not
            raised is named "".
        cells: The convention area's cells of both sizes, by id, with size_deg, lon, lat, ocean
            and sea_km2.
        other_oceans: The ids of cells that hold sea, none of it the convention area's.
        covariates: The user's covariates, by cell id.
        coverage: The commission's own account of the gear's effort: rows of year, effort_unit,
            published_effort and whole_effort.
        bounds: Rows of name and cell_id: the cells of the polygons named for a flag, fleet or
            group, and under "" those of all other polygons. None without bounds.
    """

    task1: pd.DataFrame
    strata: pd.DataFrame
    catch: pd.DataFrame
    cells: pd.DataFrame
    other_oceans: Index
    covariates: pd.DataFrame = field(default_factory=pd.DataFrame)
    bounds: pd.DataFrame | None = None
    coverage: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=_COVERAGE))
