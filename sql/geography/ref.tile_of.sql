-- The 5° cell of a shape that lies within one.
CREATE OR REPLACE FUNCTION ref.tile_of(piece geometry) RETURNS integer
LANGUAGE sql IMMUTABLE PARALLEL SAFE AS $$
    SELECT ref.cell_id(
        5, (ST_XMin(piece) + ST_XMax(piece)) / 2, (ST_YMin(piece) + ST_YMax(piece)) / 2)
$$;
