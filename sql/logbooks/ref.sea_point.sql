-- A point in the middle of the largest stretch of sea within a shape; null if it is all land.
CREATE OR REPLACE FUNCTION ref.sea_point(shape geometry) RETURNS geometry
LANGUAGE plpgsql STABLE STRICT PARALLEL SAFE AS $$
DECLARE
    water geometry;
BEGIN
    SELECT part.geom INTO water
    FROM ST_Dump((
        SELECT ST_Union(ST_Intersection(geom, shape)) FROM ref.sea WHERE ST_Intersects(geom, shape)
    )) AS part
    WHERE ST_Dimension(part.geom) = 2 ORDER BY ST_Area(part.geom) DESC LIMIT 1;
    -- The centroid of a bay that bends can be ashore.
    RETURN CASE WHEN ST_Contains(water, ST_Centroid(water)) THEN ST_Centroid(water)
        ELSE ST_PointOnSurface(water) END;
END
$$;
