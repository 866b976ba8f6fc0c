CREATE OR REPLACE VIEW pub.bycatch_map_annual AS
SELECT total.id, analysis, species, gear, year, starts_on, ends_on,
    cell_id, size_deg, lon, lat, ocean, interactions, geom
FROM result.effort_year AS period
    CROSS JOIN LATERAL (
        SELECT min(id) AS id, species, cell_id,
            sum(interactions::numeric)::float8 AS interactions
        FROM result.bycatch_grid
        WHERE run_id = period.run_id AND year = period.year
        GROUP BY species, cell_id
    ) AS total
    CROSS JOIN LATERAL (SELECT * FROM ref.cell WHERE id = total.cell_id OFFSET 0) AS cell;

CALL ref.describe('pub.bycatch_map_annual',
    'Expected interactions with one bycatch species in one cell and year.', '{
    "species": "Bycatch species or group, as the analysis file names it.",
    "interactions": "Expected interactions, in the unit of the given rate (usually animals)."
}');
