-- The values at a place and time of one load's covariates: those of the polygon that holds the
-- place, or else of the nearest point within reach. `names` and `slices` go in pairs.
CREATE OR REPLACE FUNCTION raw.covariates_at(
    of_load integer, reach_km float8, names text[], slices integer[],
    point geometry, in_year integer, in_month integer
) RETURNS TABLE (name text, value float8)
LANGUAGE plpgsql STABLE PARALLEL SAFE ROWS 3 AS $$
DECLARE
    found_site integer;
BEGIN
    IF reach_km IS NULL THEN
        -- Of polygons that overlap, as depth bands often do, the smallest says most.
        SELECT site INTO found_site FROM raw.covariate_site
        WHERE load_id = of_load AND ST_Intersects(geom, point) ORDER BY ST_Area(geom), site LIMIT 1;
    ELSE
        SELECT site INTO found_site FROM raw.covariate_site
        WHERE load_id = of_load AND ST_DWithin(geog, point::geography, reach_km * 1000, false)
        ORDER BY geog <-> point::geography LIMIT 1;
    END IF;
    RETURN QUERY
    SELECT names[array_position(slices, v.slice_id)], avg(v.value)
    FROM raw.covariate_value v
    WHERE v.slice_id = ANY (slices) AND v.site = found_site
        AND (v.year IS NULL OR v.year = in_year) AND (v.month IS NULL OR v.month = in_month)
    GROUP BY v.slice_id;
END
$$;
