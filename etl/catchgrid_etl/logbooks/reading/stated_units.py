"""The units that a container stores with its columns, as R's `units` and `difftime` do."""

from catchgrid_etl.errors import InputError
from catchgrid_etl.logbooks.fields import LOGBOOK, Field
from catchgrid_etl.logbooks.maps.mapfile import FileMap
from catchgrid_etl.logbooks.names import covariate_name
from catchgrid_etl.reader import Batch
from catchgrid_etl.reader.source import quoted
from catchgrid_etl.wording import listed

DURATION = LOGBOOK.by_name["duration_h"]


def unit_of(batch: Batch, place: int, field: Field, file_map: FileMap) -> str:
    """Settle the unit of a column's cells, from the file and the map; empty if neither says."""
    mapped = file_map.units.get(field.name, "")
    stated = batch.stated(place)
    if stated.is_span and field.reads == "hours":
        return "h"  # its cells are hours, minutes and seconds, whatever it was counted in
    is_measure = field.units and field.reads != "position"
    if not (stated.unit and is_measure) or field.name in file_map.unit_columns:
        return mapped
    unit = field.unit_called(stated.unit)
    stored = f"The file stores {field.name} with the unit {quoted(stated.unit)}"
    if unit and mapped not in ("", unit):
        raise InputError(
            f"{stored}, but {file_map.name} gives {mapped}; take that line out of [units], or "
            "correct the file."
        )
    if not (unit or mapped):
        raise InputError(
            f"{stored}, which is not known. Convert it to one of {listed(field.units)}; if it is "
            "one of them, name that under [units] in a map."
        )
    return unit or mapped


def span_unit(batch: Batch, place: int, header: str) -> str:
    """Choose the unit of a covariate of durations: that in its name, else the file's, else h."""
    named = DURATION.unit_called(covariate_name(header).rpartition("_")[2])
    return named or DURATION.unit_called(batch.stated(place).unit) or "h"
