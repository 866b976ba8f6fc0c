CREATE OR REPLACE VIEW pub.coverage_cells AS
SELECT min(stratum_id) AS id, dataset, source, gear, flag, year,
    make_date(year, 1, 1) AS starts_on, make_date(year, 12, 31) AS ends_on,
    west + width_deg / 2 AS lon, south + height_deg / 2 AS lat, width_deg, height_deg,
    effort_unit, count(*) AS strata, sum(effort::numeric)::float8 AS effort,
    ST_MakeEnvelope(west, south, west + width_deg, south + height_deg, 4326)
        ::geometry(Polygon, 4326) AS geom
FROM clean.task2_box
GROUP BY dataset, source, gear, flag, year, west, south, width_deg, height_deg, effort_unit;

CALL ref.describe('pub.coverage_cells',
    'Task II effort of one gear and flag in one cell, year and unit, as reported and not raised.', '{
    "width_deg": "Width of the cell as filed, degrees; a point is put in its 1° cell.",
    "height_deg": "Height of the cell as filed, degrees.",
    "effort_unit": "Unit of effort as filed; null for strata without one.",
    "strata": "Task II strata, count.",
    "effort": "Reported effort, in effort_unit."
}');
