CREATE OR REPLACE VIEW pub.task2 AS
SELECT stratum_id AS id, source, flag, fleet, gear, year,
    CASE WHEN first_month = last_month THEN first_month END AS month,
    lon, lat, ocean, effort, effort_unit, effort2, effort2_unit, catch_basis,
    make_date(year, first_month, 1) AS starts_on,
    make_date(year + last_month / 12, last_month % 12 + 1, 1) - 1 AS ends_on,
    width_deg, height_deg, area, gear_code, target, series, stratum_id, dataset, load_id, line, geom
FROM clean.task2;

CALL ref.describe('pub.task2', 'One row for each stratum of catch and effort (Task II), with its effort counted once.', '{
    "month": "Month, 1 to 12; empty for a quarter, half-year or year.",
    "effort": "Effort in effort_unit; empty where none was filed or it is withheld.",
    "effort2": "A second measure of the same effort, in effort2_unit.",
    "effort2_unit": "Unit of effort2.",
    "catch_basis": "How catch was filed: kg, number, both, none (nothing caught) or withheld (unknown).",
    "width_deg": "Width of the cell, degrees; 0 for a point.",
    "height_deg": "Height of the cell, degrees; 0 for a point.",
    "area": "Statistical area (CCSBT) or irregular area (IOTC), as filed.",
    "gear_code": "Gear code as filed (LLSWO).",
    "target": "Target species as filed (CCSBT).",
    "series": "Number of the dataset at the commission (ICCAT).",
    "stratum_id": "The same number as id, for joining pub.task2_catch.",
    "line": "First line of the file that makes up the stratum.",
    "geom": "The cell (EPSG:4326); a point is a square of 0.01 degrees. For an irregular area, the box around it. Empty where no cell was filed."
}');
