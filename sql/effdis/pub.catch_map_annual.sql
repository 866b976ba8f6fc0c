CREATE OR REPLACE VIEW pub.catch_map_annual AS
SELECT total.id, analysis, species, gear, year, starts_on, ends_on,
    cell_id, size_deg, lon, lat, ocean, catch_t, geom
FROM result.effort_year AS period
    CROSS JOIN LATERAL (
        SELECT min(id) AS id, species, cell_id,
            sum(catch_kg::numeric)::float8 / 1000 AS catch_t
        FROM result.catch_grid
        WHERE run_id = period.run_id AND year = period.year
        GROUP BY species, cell_id
    ) AS total
    CROSS JOIN LATERAL (SELECT * FROM ref.cell WHERE id = total.cell_id OFFSET 0) AS cell;

CALL ref.describe('pub.catch_map_annual',
    'Modelled catch of one species by all flags together in one cell and year.', '{
    "catch_t": "Sum of pub.catch_grid, tonnes. It is a model of the catch, and need not equal Task I."
}');
