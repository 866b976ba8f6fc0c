CREATE OR REPLACE FUNCTION pub.compare_effort_map(run_a integer, run_b integer)
RETURNS TABLE (
    id bigint, year integer, starts_on date, ends_on date, lon float8, lat float8, effort_unit text,
    effort_a float8, effort_b float8, difference float8, geom geometry
) LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
#variable_conflict use_column
DECLARE
    unit text := result.shared_effort_unit(run_a, run_b);
BEGIN
    RETURN QUERY
    WITH own AS (
        SELECT total.*, size_deg, lon, lat
        FROM (
            SELECT year, cell_id, sum(raised_effort) FILTER (WHERE run_id = run_a) AS a,
                sum(raised_effort) FILTER (WHERE run_id = run_b) AS b
            FROM result.effort_grid WHERE run_id IN (run_a, run_b)
            GROUP BY year, cell_id
        ) AS total JOIN ref.cell ON cell.id = cell_id
    ), paired AS (
        SELECT year, ref.cell_id((SELECT max(size_deg) FROM own), lon, lat) AS cell_id,
            sum(a) AS a, sum(b) AS b
        FROM own GROUP BY 1, 2
    )
    SELECT year * 1000000::bigint + cell_id, year::integer,
        make_date(year, 1, 1), make_date(year, 12, 31), lon, lat, unit,
        a, b, coalesce(b, 0) - coalesce(a, 0), geom
    FROM paired JOIN ref.cell ON cell.id = cell_id
    ORDER BY 1;
END
$$;

COMMENT ON FUNCTION pub.compare_effort_map IS
    'Raised effort of two runs by cell and year, all flags together, with b - a. '
    'The cells are those of the coarser run.';
