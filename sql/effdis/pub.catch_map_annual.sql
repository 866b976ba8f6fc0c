CREATE OR REPLACE VIEW pub.catch_map_annual AS
SELECT total.id, analysis, species, gear, year, starts_on, ends_on,
    cell_id, size_deg, lon, lat, ocean, catch_kg / 1000 AS catch_t, geom
FROM result.catch_year AS total
    JOIN result.effort_year AS period USING (run_id, year)
    JOIN ref.cell ON cell.id = cell_id;

CALL ref.describe('pub.catch_map_annual',
    'Modelled catch of one species by all flags together in one cell and year.', '{
    "catch_t": "Sum of pub.catch_grid, tonnes. It is a model of the catch, and need not equal Task I."
}');
