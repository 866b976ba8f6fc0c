"""Axes and covariates as kinds of load."""

from catchgrid_etl.load.kind import Kind
from catchgrid_etl.spatial import axis, covariates
from catchgrid_etl.spatial.features import FEATURE_OPTIONS

KINDS = (
    Kind("axis", axis.write, (*FEATURE_OPTIONS, "smooth_km"), refreshes_labels=True),
    Kind("covariates", covariates.write, (*FEATURE_OPTIONS, "within_km"), refreshes_labels=True),
)
