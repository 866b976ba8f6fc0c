-- The ocean of a cell of any size: that at its centre or, if the centre is on land, the one that
-- it holds most of. 'land' if it holds no sea.
CREATE OR REPLACE FUNCTION ref.ocean_of(box geometry) RETURNS text
LANGUAGE plpgsql STABLE STRICT PARALLEL SAFE AS $$
BEGIN
    RETURN coalesce(
        nullif(ref.ocean_at(ST_Centroid(box)), 'land'),
        (SELECT ocean FROM ref.sea WHERE geom && box
         GROUP BY ocean
         HAVING sum(ST_Area(ST_ClipByBox2D(geom, box))) > 1e-9
         ORDER BY sum(ST_Area(ST_ClipByBox2D(geom, box))) DESC
         LIMIT 1),
        'land');
END
$$;
