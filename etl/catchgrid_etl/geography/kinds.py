"""Areas as a kind of load."""

from catchgrid_etl.geography import areas
from catchgrid_etl.load.kind import Kind
from catchgrid_etl.spatial.features import FEATURE_OPTIONS

KINDS = (
    Kind(
        "areas",
        areas.write,
        (*FEATURE_OPTIONS, "layer", "name_field"),
        review=areas.review,
        refreshes_labels=True,
    ),
)
