CREATE OR REPLACE FUNCTION pub.compare_effort(run_a integer, run_b integer)
RETURNS TABLE (
    flag text, year integer, effort_unit text,
    effort_a float8, effort_b float8, difference float8, ratio float8
) LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
#variable_conflict use_column
DECLARE
    unit text := result.shared_effort_unit(run_a, run_b);
BEGIN
    RETURN QUERY
    SELECT flag, year::integer, unit, a, b, coalesce(b, 0) - coalesce(a, 0), b / nullif(a, 0)
    FROM (
        SELECT flag, year, sum(raised_effort) FILTER (WHERE run_id = run_a) AS a,
            sum(raised_effort) FILTER (WHERE run_id = run_b) AS b
        FROM result.effort_annual WHERE run_id IN (run_a, run_b)
        GROUP BY flag, year
    ) AS paired
    ORDER BY flag, year;
END
$$;

COMMENT ON FUNCTION pub.compare_effort IS
    'Raised effort of two runs by flag and year, with b - a and b / a. '
    'Effort that one run lacks is null, and counts as zero in the difference.';
