"""Made-up Task II files in ICCAT's export layout, with the real export's mix of rows.

Of every 20 rows, 13 stand alone, 3 are in weight-and-number pairs and 4 in school-type pairs.
Rows hold 2.7 species on average, in 4,800 cells.
"""

import numpy as np
import pyarrow as pa
import pyarrow.csv

SPECIES = (  # noqa: SIM905
    "BFT ALB YFT BET SKJ SWO BUM SAI SPF WHM BLF BLT BON BOP BRS CER FRI KGM LTA MAW SLT SSM WAH "
    "DOL BIL BLM MSP MLS RSP SBF oTun BSH POR SMA oSks oFis rest"
).split()
FLAGS = ("BRA", "CHN", "CUW", "EU-ESP", "EU-FRA", "GHA", "JPN", "KOR", "TAI", "USA", "VEN", "ZAF")
_BLOCK_ROWS = 50_000
_DATASET_RECORDS = 250
# Share of rows, gear, square size, effort unit, dataset type, and the (school, unit) of each row.
_FORMS = (
    (0.40, "LL", 5, "NO.HOOKS", ".w", [("UNK", "KG")]),
    (0.25, "BB", 1, "D.FISH", ".w", [("UNK", "KG")]),
    (0.15, "LL", 5, "NO.HOOKS", "nw", [("UNK", "KG"), ("UNK", "NO")]),
    (0.20, "PS", 1, "FISH.HOUR", ".w", [("FS", "KG"), ("LS", "KG")]),
)


def write_export(path, rows, seed=0):
    """Write `rows` rows, a multiple of 200, and return the true total effort."""
    random = np.random.default_rng(seed)
    effort = first = 0
    with path.open("wb") as file:
        for start in range(0, rows, _BLOCK_ROWS):
            for share, *form in _FORMS:
                records = round(min(_BLOCK_ROWS, rows - start) * share) // len(form[-1])
                table, total = _block(random, first, records, *form)
                pyarrow.csv.write_csv(
                    table, file, pyarrow.csv.WriteOptions(include_header=first == 0)
                )
                first += -(-records // _DATASET_RECORDS) * _DATASET_RECORDS
                effort += total
    return effort


def _block(random, first, records, gear, size, unit, kind, parts):
    def each(values):
        return np.repeat(values, len(parts))

    def same(value):
        return pa.repeat(value, records * len(parts))

    ids = each(first + np.arange(records))
    dataset = ids // _DATASET_RECORDS
    flag = pa.array(FLAGS).take(dataset % len(FLAGS))
    lat, lon = (each(random.integers(0, most // size, records) * size) for most in (25, 45))
    effort = random.integers(1, 200_000 if gear == "LL" else 200, records)
    school, catch_unit = (np.tile(values, records) for values in zip(*parts, strict=True))
    columns = {
        "DATASET_ID": dataset,
        "STRATA_ID": ids,
        **dict.fromkeys(("FLAG_CODE", "FLAG_NAME_EN", "FLEET_CODE"), flag),
        **dict.fromkeys(("GEAR_GROUP_CODE", "GEAR_CODE"), same(gear)),
        "YEAR": 1950 + dataset // len(FLAGS) % 73,
        "TIME_PERIOD_TYPE_CODE": same("mm"),
        "TIME_PERIOD_CODE": each(random.integers(1, 13, records)),
        "SQUARE_TYPE_CODE": same(f"{size}x{size}"),
        "QUADRANT_CODE": each(random.integers(1, 5, records)),
        "LAT": lat,
        "LON": lon,
        "CWP_GRID_CODE": (5_100_000 + lat * 1000 + lon).astype(str),
        "FISHING_MODE_CODE": school,
        "PRIMARY_EFFORT": each(effort),
        "PRIMARY_EFFORT_UNIT_CODE": same(unit),
        "SECONDARY_EFFORT": each(effort * 1.5) if gear == "PS" else same(pa.scalar(None, "f8")),
        "SECONDARY_EFFORT_UNIT_CODE": same("HOURS.SEA" if gear == "PS" else "--"),
        "CATCH_UNIT_CODE": catch_unit,
        "DATASET_TYPE_CODE": same(kind),
    }
    for place, species in enumerate(SPECIES):
        caught = each(random.random(records) < (0.35 if place < 6 else 0.02))
        columns[species] = pa.array(random.integers(10, 500_000, len(ids)) / 10, mask=~caught)
    return pa.table(columns), int(effort.sum())
