-- Area on the ellipsoid of a shape whose edges follow meridians and parallels or are short, as
-- those of cells and their pieces do. The scale is taken at the shape's centroid. WGS 84 has a
-- polar radius of 6,356.7523 km and a squared eccentricity of 0.00669438.
CREATE OR REPLACE FUNCTION ref.area_km2(shape geometry) RETURNS float8
LANGUAGE sql IMMUTABLE PARALLEL SAFE AS $$
    SELECT public.ST_Area(shape) * radians(6356.7523) ^ 2 * cos(lat)
        / (1 - 0.00669438 * sin(lat) ^ 2) ^ 2
    FROM radians(public.ST_Y(public.ST_Centroid(shape))) AS lat
$$;
