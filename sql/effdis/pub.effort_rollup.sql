CREATE OR REPLACE FUNCTION pub.effort_rollup(
    analysis text, size_deg integer DEFAULT 5, period text DEFAULT 'year'
) RETURNS TABLE (
    id bigint, flag text, fleet text, gear text, year integer, starts_on date, ends_on date,
    lon float8, lat float8, effort_unit text, reported_effort float8, raised_effort float8,
    geom geometry
) LANGUAGE plpgsql STABLE AS $$
#variable_conflict use_column
DECLARE
    size ALIAS FOR $2;
    months integer := CASE period WHEN 'month' THEN 1 WHEN 'quarter' THEN 3 WHEN 'year' THEN 12 END;
    finest integer := (SELECT size_deg FROM pub.effort_grid WHERE analysis = $1 LIMIT 1);
BEGIN
    IF months IS NULL THEN
        RAISE 'period is %; it must be month, quarter or year', quote_nullable(period);
    ELSIF finest IS NULL THEN
        RAISE 'no effort analysis named % has a grid; see pub.runs', quote_nullable($1);
    ELSIF (size >= finest AND size % finest = 0 AND 90 % size = 0) IS NOT TRUE THEN
        RAISE 'size_deg is %; it must be a multiple of % that divides 90', size, finest;
    END IF;
    RETURN QUERY
    WITH summed AS (
        SELECT min(id) AS id, flag, fleet, gear, year::integer, effort_unit,
            make_date(year, (month - 1) / months * months + 1, 1) AS starts_on,
            floor(lon / size) * size AS west, floor(lat / size) * size AS south,
            sum(reported_effort) AS reported, sum(raised_effort) AS raised
        FROM pub.effort_grid WHERE analysis = $1
        GROUP BY 2, 3, 4, 5, 6, 7, 8, 9
    )
    SELECT id, flag, fleet, gear, year, starts_on,
        (starts_on + make_interval(months => months))::date - 1,
        west + size / 2.0, south + size / 2.0, effort_unit, reported, raised,
        ST_MakeEnvelope(west, south, west + size, south + size, 4326)
    FROM summed;
END
$$;

COMMENT ON FUNCTION pub.effort_rollup IS
    'pub.effort_grid summed by flag to cells of size_deg degrees and to a month, quarter or year.';
