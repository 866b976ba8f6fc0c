-- Staged datasets in which a cell and period has rows of weights and rows of numbers, but other
-- efforts on each side. They ought to have been the same records.
CREATE OR REPLACE FUNCTION raw.unmatched_weights() RETURNS SETOF text
LANGUAGE plpgsql STABLE SET work_mem = '64MB' AS $$
BEGIN
    RETURN QUERY
    SELECT DISTINCT concat_ws(' ', fleet, gear_code, year) FROM raw.task2_series WHERE id IN (
        SELECT series_id FROM pg_temp.task2_staged
        WHERE series_id IN (SELECT series_id FROM pg_temp.task2_staged WHERE facet % 2 = 1)
        GROUP BY series_id, place_id, first_month, last_month
        HAVING min(effort) FILTER (WHERE facet % 2 = 0) > max(effort) FILTER (WHERE facet % 2 = 1)
            OR max(effort) FILTER (WHERE facet % 2 = 0) < min(effort) FILTER (WHERE facet % 2 = 1))
    ORDER BY 1;
END
$$;
