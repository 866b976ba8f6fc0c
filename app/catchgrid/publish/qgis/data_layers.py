"""The layers that belong to no analysis: geography, and the data as loaded."""

from catchgrid.publish import palette
from catchgrid.publish.presentation import Layer

LAND = "pub.land"
# Drawn in outline, from the top down: view, title.
OUTLINES = (("pub.axis", "Along-coast axes"), ("pub.areas", "Loaded areas"))
OUTLINE_COLOUR = palette.CATEGORIES[6]

REPORTED = (
    Layer(
        "pub.coverage_effort_map",
        "Reported effort by year, all flags",
        "effort",
        "{effort_unit}",
        by=("dataset", "source", "gear", "effort_unit"),
        typical=(10, 3e6),
    ),
)
LOGBOOKS = (
    Layer("pub.logbook_grid", "Shots", "shots", "shots", by=("dataset",), typical=(3, 1000)),
    Layer("pub.logbook_catch_grid", "Catch", "catch_kg", "kg", by=("dataset", "species")),
    Layer(
        "pub.logbook_rectangle",
        "Shots by ICES rectangle",
        "shots",
        "shots",
        by=("dataset",),
        typical=(3, 1000),
    ),
)
# These have a default style but no place in the project.
STYLED_ONLY = (
    Layer("pub.task2", "Task II strata", "effort", "{effort_unit}", typical=(1, 1e6)),
    Layer("pub.confidential_shot", "Shots", "depth_m", "m", typical=(20, 1000)),
)
