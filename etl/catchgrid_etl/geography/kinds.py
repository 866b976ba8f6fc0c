"""Areas, axes, covariates and grids as kinds of load."""

from catchgrid_etl.geography import areas, axis, covariates
from catchgrid_etl.geography.features import FEATURE_OPTIONS
from catchgrid_etl.geography.grids import loading as grid
from catchgrid_etl.load.kind import Kind

KINDS = (
    Kind(
        "areas",
        areas.write,
        (*FEATURE_OPTIONS, "layer", "name_field"),
        review=areas.review,
        refreshes_labels=True,
    ),
    Kind("axis", axis.write, (*FEATURE_OPTIONS, "smooth_km"), refreshes_labels=True),
    Kind(
        "covariates",
        covariates.write,
        (*FEATURE_OPTIONS, "within_km"),
        review=covariates.review,
        read_name=covariates.read_name,
        refreshes_labels=True,
    ),
    Kind("grid", grid.write, (*FEATURE_OPTIONS, "name")),
)
