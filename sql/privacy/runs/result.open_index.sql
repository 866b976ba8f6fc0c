-- A run's index as this session is shown it. The nominal series is raw catch over effort, so it
-- also goes without the years that one vessel dominates.
-- A series has a known mean, from which a missing year could be worked out. So one that lacks a
-- year is divided by `scale`, the geometric mean of the rest. A total has no such mean, nor has
-- the series that is relative to a base year. That one is withheld whole if its base year is.
CREATE OR REPLACE FUNCTION result.open_index(of_run integer)
RETURNS TABLE (
    species text, series text, year integer, value float8, se_log float8, lo float8, hi float8,
    records integer, warning text, exported boolean, scale float8
)
LANGUAGE plpgsql STABLE PARALLEL RESTRICTED ROWS 100 SECURITY DEFINER
SET search_path = pg_catalog, pg_temp SET jit = off AS $$
#variable_conflict use_column
BEGIN
    RETURN QUERY
    WITH judged AS (
        SELECT t.*, ref.masked(t.warning, run.aliases) AS masked_warning,
            t.year = ANY (run.withheld_years) OR coalesce(CASE t.series
                WHEN 'nominal' THEN fleet.top_share > (run.rule).max_share
                WHEN 'base-year' THEN (made.settings ->> 'base_year')::integer
                    = ANY (run.withheld_years)
                END, false) AS is_withheld
        FROM result.run_rule AS run
            JOIN result.run AS made ON made.id = run.id
            JOIN result.cpue_index AS t ON t.run_id = run.id
            LEFT JOIN result.cpue_year AS fleet ON (fleet.run_id, fleet.year) = (t.run_id, t.year)
        WHERE run.id = of_run AND NOT run.is_withheld
    ), scaled AS (
        SELECT species, series,
            CASE WHEN NOT bool_or(is_withheld) OR series IN ('total', 'base-year') THEN 1
                ELSE exp(avg(ln(value)) FILTER (WHERE value > 0 AND NOT is_withheld)) END AS scale
        FROM judged GROUP BY species, series
    )
    SELECT species, series, year, value / scale, se_log, lo / scale, hi / scale, records,
        masked_warning, exported, scale
    FROM judged JOIN scaled USING (species, series) WHERE NOT is_withheld
    UNION ALL
    SELECT species, series, year, NULL, NULL, NULL, NULL, NULL, 'withheld as confidential',
        exported, NULL
    FROM judged WHERE is_withheld;
END
$$;
