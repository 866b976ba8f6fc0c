CREATE OR REPLACE FUNCTION pub.catch_in_polygon(
    analysis text, area geometry, starts_on date DEFAULT NULL, ends_on date DEFAULT NULL
) RETURNS TABLE (
    flag text, year integer, species text, catch_t float8
) LANGUAGE plpgsql STABLE SECURITY DEFINER
SET search_path = pg_catalog, public, pg_temp SET jit = off AS $$
#variable_conflict use_column
DECLARE
    run result.run := result.finished_run(pub.run_id(analysis), 'effdis');
    cells integer[];
    shares float8[];
BEGIN
    SELECT array_agg(cell_id), array_agg(share) INTO cells, shares
    FROM result.cell_shares(run, area) WHERE share > 1e-12;
    RETURN QUERY
    SELECT flag, year::integer, species, sum(kg * share) / 1000
    FROM result.month_shares(run.id, starts_on, ends_on) AS period
        CROSS JOIN LATERAL (
            -- As result.catch_grid, but only the cells in the polygon are unpacked.
            SELECT flag, species, sum(kg * share) AS kg
            FROM (
                SELECT flag, share, unnest(species) AS species,
                    unnest(catch_kg[(n - 1) * parts + 1 : n * parts]) AS kg
                FROM result.catch_block
                    CROSS JOIN LATERAL (SELECT cardinality(species) AS parts) AS block
                    CROSS JOIN unnest(cell_id) WITH ORDINALITY AS place (id, n)
                    JOIN unnest(cells, shares) AS cut (id, share) USING (id)
                WHERE run_id = run.id AND year = period.year AND month = period.month
            ) AS inside
            GROUP BY flag, species
        ) AS total
    GROUP BY 1, 2, 3 ORDER BY 1, 2, 3;
END
$$;

COMMENT ON FUNCTION pub.catch_in_polygon IS
    'Modelled catch inside a polygon and period, by flag, year and species, in tonnes. '
    'A cell counts by the share of its sea in the polygon, and a month by its days in the period.';
