"""Colours that readers with any common colour-vision deficiency can tell apart."""

# Okabe and Ito (2008), with the pale yellow last because it is faint on white.
CATEGORIES = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#CC79A7",
    "#E69F00",
    "#56B4E9",
    "#333333",
    "#F0E442",
)
# Names of matplotlib colour maps. Dark means more.
SEQUENTIAL = "magma_r"
DIVERGING = "PuOr_r"

# What marks a value with a warning, and paler forms of it for a year and for a whole panel.
FLAG = "#B3261E"
FLAG_SHADE = "#F8DDD3"
FLAG_TINT = "#FDF3EE"

SEA = "#E8F1F5"
LAND = "#CFCDC6"
COAST = "#8F8D86"

# The same two scales as colours to blend between, where matplotlib is not wanted.
SEQUENTIAL_STOPS = (
    "#fcf6b8",
    "#fec287",
    "#fb8761",
    "#e55064",
    "#b5367a",
    "#812581",
    "#4f127b",
    "#1c1044",
)
DIVERGING_STOPS = ("#542788", "#998ec3", "#d8daeb", "#f7f7f7", "#fee0b6", "#f1a340", "#b35806")


def category_colour(rank: int) -> str:
    """Give the colour of the category at this rank. The colours repeat once they run out."""
    return CATEGORIES[rank % len(CATEGORIES)]
