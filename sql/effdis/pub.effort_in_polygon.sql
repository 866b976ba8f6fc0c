CREATE OR REPLACE FUNCTION pub.effort_in_polygon(
    analysis text, area geometry, starts_on date DEFAULT NULL, ends_on date DEFAULT NULL
) RETURNS TABLE (
    flag text, year integer, effort_unit text, reported_effort float8, raised_effort float8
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
    SELECT flag, year::integer, effort_unit, sum(reported * share), sum(raised * share)
    FROM result.month_shares(run.id, starts_on, ends_on) AS period
        CROSS JOIN LATERAL (
            SELECT flag, sum(reported_effort * share) AS reported, sum(raised_effort * share) AS raised
            FROM result.effort_grid JOIN unnest(cells, shares) AS cut (cell_id, share) USING (cell_id)
            WHERE run_id = run.id AND year = period.year AND month = period.month
            GROUP BY flag
        ) AS total
    GROUP BY 1, 2, 3 ORDER BY 1, 2, 3;
END
$$;

COMMENT ON FUNCTION pub.effort_in_polygon IS
    'Effort inside a polygon and period, by flag and year, in effort_unit. '
    'A cell counts by the share of its sea in the polygon, and a month by its days in the period.';
