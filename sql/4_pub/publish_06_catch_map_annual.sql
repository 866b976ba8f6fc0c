CREATE OR REPLACE VIEW pub.catch_map_annual AS
SELECT total.id, analysis, species, gear, year, starts_on, ends_on,
    cell_id, size_deg, lon, lat, ocean, catch_t, geom
FROM result.effort_year AS period
    CROSS JOIN LATERAL (
        SELECT min(id) AS id, species, cell_id,
            sum(catch_kg) / 1000 AS catch_t
        FROM result.catch_grid
        WHERE run_id = period.run_id AND year = period.year
        GROUP BY species, cell_id
    ) AS total
    JOIN ref.cell ON cell.id = cell_id;

CALL ref.describe('pub.catch_map_annual',
    'Modelled catch of one species by the modelled flags together in one cell and year.', '{
    "catch_t": "Sum of pub.catch_grid, tonnes. It need not equal Task I, and lacks any flag whose catch was not modelled."
}');
