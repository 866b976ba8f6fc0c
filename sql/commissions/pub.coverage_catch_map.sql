-- The window names each column that maps are filtered by, or the filter would be applied last.
CREATE OR REPLACE VIEW pub.coverage_catch_map AS
SELECT min(stratum_id) * 10000::bigint + row_number() OVER (
        PARTITION BY box.dataset, box.source, box.gear, box.flag, box.year,
            make_date(box.year, 1, 1), make_date(box.year, 12, 31), min(stratum_id)
        ORDER BY species
    ) AS id,
    box.dataset, box.source, box.gear, box.flag, species, box.year,
    make_date(box.year, 1, 1) AS starts_on, make_date(box.year, 12, 31) AS ends_on,
    west + width_deg / 2 AS lon, south + height_deg / 2 AS lat, width_deg, height_deg,
    sum(kg::numeric)::float8 AS kg, sum(number::numeric)::float8 AS number,
    ST_MakeEnvelope(west, south, west + width_deg, south + height_deg, 4326)
        ::geometry(Polygon, 4326) AS geom
FROM clean.task2_box AS box
    JOIN clean.task2_catch USING (stratum_id, dataset, source, gear, flag, year)
GROUP BY box.dataset, box.source, box.gear, box.flag, species, box.year,
    west, south, width_deg, height_deg;

CALL ref.describe('pub.coverage_catch_map',
    'Task II catch of one species by one gear and flag in one cell and year, as reported.', '{
    "width_deg": "Width of the cell as filed, degrees; a point is put in its 1° cell.",
    "height_deg": "Height of the cell as filed, degrees.",
    "kg": "Catch filed as weight, kg; null if none was.",
    "number": "Catch filed as a count, fish; null if none was. A stratum may give both."
}');
