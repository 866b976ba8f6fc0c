-- The ICES statistical rectangle that holds a position: a degree wide and half a degree high.
CREATE OR REPLACE FUNCTION ref.ices_rectangle(lon float8, lat float8) RETURNS geometry
LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE AS $$
    SELECT ST_MakeEnvelope(
        floor(lon), floor(2 * lat) / 2, floor(lon) + 1, floor(2 * lat) / 2 + 0.5, 4326)
$$;
