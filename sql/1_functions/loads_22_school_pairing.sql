-- For each staged dataset with several school types: how many of its rows have a twin of another
-- school type with the same cell, period and effort. Where effort is written again for each school
-- type nearly all have; where it is split between them, only some, by chance.
CREATE OR REPLACE FUNCTION raw.school_pairing()
RETURNS TABLE (
    label text, series_ids integer[], unit text, row_count bigint, paired bigint, repeats bigint)
LANGUAGE plpgsql STABLE SET enable_nestloop = off SET work_mem = '64MB' AS $$
#variable_conflict use_column
BEGIN
    RETURN QUERY
    WITH series AS MATERIALIZED (
        SELECT series_id, count(*) AS row_count, min(school) <> max(school) AS mixed
        FROM pg_temp.task2_staged GROUP BY series_id
    ), by_school AS (
        SELECT series_id, first_month, last_month, place_id, effort, effort2, facet,
            count(*)::integer AS n
        FROM pg_temp.task2_staged WHERE series_id IN (SELECT series_id FROM series WHERE mixed)
        GROUP BY series_id, place_id, first_month, last_month, effort, effort2, facet, school
    ), twins AS (
        SELECT series_id, sum(n) AS n, sum(n) - max(n) AS repeats FROM by_school
        GROUP BY series_id, place_id, first_month, last_month, effort, effort2, facet
    ), by_series AS (
        SELECT series_id, sum(least(n, 2 * repeats)) AS paired, sum(repeats) AS repeats
        FROM twins GROUP BY series_id
    )
    SELECT concat_ws(' ', s.fleet, s.gear_code, s.year), array_agg(s.id), min(s.effort_unit),
        sum(series.row_count)::bigint, sum(paired)::bigint, sum(repeats)::bigint
    FROM series JOIN raw.task2_series s ON s.id = series.series_id
        LEFT JOIN by_series USING (series_id)
    GROUP BY s.series, s.flag, s.fleet, s.gear_code, s.year
    HAVING sum(paired) > 0
    ORDER BY 1;
END
$$;
