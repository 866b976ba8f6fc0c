CREATE OR REPLACE VIEW pub.coverage_effort_map AS
WITH filed AS (
    SELECT min(stratum_id) AS id, dataset, source, gear, year, effort_unit,
        west, south, width_deg, height_deg, sum(effort) AS effort
    FROM clean.task2_box WHERE effort > 0
    GROUP BY dataset, source, gear, year, effort_unit, west, south, width_deg, height_deg
), spread AS (
    SELECT min(id) AS id, dataset, source, gear, year, effort_unit,
        ref.cell_id(5, west + (x - 0.5) * width_deg / across, south + (y - 0.5) * height_deg / up)
            AS cell_id,
        sum(effort / (across * up)) AS effort
    FROM filed,
        LATERAL (SELECT ceil(width_deg / 5)::integer, ceil(height_deg / 5)::integer) AS n (across, up),
        generate_series(1, across) AS x, generate_series(1, up) AS y
    GROUP BY 2, 3, 4, 5, 6, 7
)
SELECT spread.id * 1000000::bigint + cell_id AS id, dataset, source, gear, year,
    make_date(year, 1, 1) AS starts_on, make_date(year, 12, 31) AS ends_on,
    cell_id, lon, lat, effort_unit, effort, geom
FROM spread JOIN ref.cell ON cell.id = cell_id;

CALL ref.describe('pub.coverage_effort_map',
    'Task II effort of one gear, all flags together, in one 5° cell, year and unit, not raised.', '{
    "effort": "Reported effort, in effort_unit. A larger cell is spread evenly over its 5° cells."
}');
