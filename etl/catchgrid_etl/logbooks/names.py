"""The spelling of species and covariates."""

import re
import unicodedata


def species_name(text: str) -> str:
    """A three-letter code in capitals; any other name as written, with single spaces."""
    name = " ".join(text.split())
    return name.upper() if len(name) <= 3 else name


def covariate_name(header: str) -> str:
    """A header as a name that a formula can use: `Headline height (m)` is `headline_height_m`."""
    plain = "".join(
        each for each in unicodedata.normalize("NFKD", header) if not unicodedata.combining(each)
    )
    name = re.sub(r"[\W_]+", "_", plain.casefold()).strip("_")
    return name if name[:1].isalpha() else f"x{name}"


# The columns that an analysis finds beside the covariates, which must not take their names.
SHOT_COLUMNS = frozenset(
    {"id", "shot_id", "load_id", "line", "dataset", "vessel", "date", "year", "month", "geom"}
    | {"lon", "lat", "end_lon", "end_lat", "depth_m", "duration_h", "distance_nm", "period"}
    | {"zone", "ocean", "end_ocean", "inland_km", "axis_km", "axis_offset_km", "cell_id"}
    | {"vessel_block", "block_start"}
)
