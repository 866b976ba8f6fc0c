-- The ocean at a point, or 'land'.
CREATE OR REPLACE FUNCTION ref.ocean_at(point geometry) RETURNS text
LANGUAGE plpgsql STABLE STRICT PARALLEL SAFE AS $$
BEGIN
    RETURN coalesce(
        (SELECT ocean FROM ref.cell
         WHERE id = ref.cell_id(1, ST_X(point), ST_Y(point))
             AND sea_share = 1 AND cardinality(oceans) = 1),
        (SELECT min(ocean) FROM ref.sea WHERE ST_Intersects(geom, point)),
        'land');
END
$$;
