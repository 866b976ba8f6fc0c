-- Area on the ellipsoid, such that the areas of a shape's parts add up to that of the whole.
CREATE OR REPLACE FUNCTION ref.equal_area_m2(shape geometry) RETURNS float8
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT public.ST_Area(public.ST_Transform(public.ST_Segmentize(shape, 0.25), 6933))
$$;
