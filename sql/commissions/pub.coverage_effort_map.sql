-- Summed a year at a time, so that QGIS, which asks each layer for one row, opens it at once.
CREATE OR REPLACE VIEW pub.coverage_effort_map AS
SELECT spread.id * 1000000::bigint + cell_id AS id, dataset, source, gear, year,
    make_date(year, 1, 1) AS starts_on, make_date(year, 12, 31) AS ends_on,
    cell_id, lon, lat, effort_unit, effort, geom
FROM (
    SELECT DISTINCT dataset, source, gear, year::integer, effort_unit FROM clean.task2_series
) AS period
    CROSS JOIN LATERAL (
        SELECT min(id) AS id, cell_id, sum((effort / cardinality(cells))::numeric)::float8 AS effort
        FROM (
            SELECT min(stratum_id) AS id, sum(effort::numeric)::float8 AS effort,
                ref.cells_of_box(west, south, width_deg, height_deg) AS cells
            FROM clean.task2_box
            WHERE (dataset, source, gear, year, effort_unit)
                = (period.dataset, period.source, period.gear, period.year, period.effort_unit)
                AND effort > 0
            GROUP BY west, south, width_deg, height_deg
        ) AS filed, unnest(cells) AS cell_id
        GROUP BY cell_id
    ) AS spread
    CROSS JOIN LATERAL (SELECT * FROM ref.cell WHERE id = spread.cell_id OFFSET 0) AS cell;

CALL ref.describe('pub.coverage_effort_map',
    'Task II effort of one gear, all flags together, in one 5° cell, year and unit, not raised.', '{
    "effort": "Reported effort, in effort_unit. A larger cell is spread evenly over its 5° cells."
}');
