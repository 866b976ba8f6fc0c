CREATE OR REPLACE FUNCTION pub.compare_index(run_a integer, run_b integer)
RETURNS TABLE (
    species text, series text, year integer, value_a float8, value_b float8, ratio float8
) LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
#variable_conflict use_column
BEGIN
    PERFORM result.finished_run(run, 'cpue', 'targeting') FROM unnest(ARRAY[run_a, run_b]) AS run;
    RETURN QUERY
    WITH paired AS (
        SELECT species, series, year, max(value) FILTER (WHERE run_id = run_a) AS a,
            max(value) FILTER (WHERE run_id = run_b) AS b
        FROM unnest(ARRAY[run_a, run_b]) AS run_id, result.open_index(run_id)
        GROUP BY species, series, year
    )
    -- An index has no scale of its own: one more year of data moves every value of it.
    SELECT species, series, year::integer, a, b,
        b / nullif(a, 0) * sum(a) FILTER (WHERE b IS NOT NULL) OVER whole
            / nullif(sum(b) FILTER (WHERE a IS NOT NULL) OVER whole, 0)
    FROM paired
    WINDOW whole AS (PARTITION BY species, series)
    ORDER BY species, series, year;
END
$$;

COMMENT ON FUNCTION pub.compare_index IS
    'The catch-rate indices of two runs by species, series and year. '
    'The ratio is b / a after both are scaled to the same mean over the years that they share.';
