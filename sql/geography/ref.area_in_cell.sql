-- The area of part of a cell centred on latitude `lat`, in square degrees as they are at that
-- centre. Within a cell, the area of a square degree of the ellipsoid (e² = 0.006694) is taken to
-- change evenly with latitude. Shares are then right to 0.1%, parts add up exactly, and nothing
-- has to be projected.
CREATE OR REPLACE FUNCTION ref.area_in_cell(part geometry, lat float8) RETURNS float8
LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $$
DECLARE
    square_deg float8 := public.ST_Area(part);
BEGIN
    IF square_deg = 0 THEN
        RETURN 0;
    END IF;
    RETURN square_deg * (1 + radians(public.ST_Y(public.ST_Centroid(part)) - lat)
        * (2 * 0.006694 * sind(2 * lat) - tand(lat)));
END
$$;
