-- How far along an axis its nearest point to a position lies, and how far off the position is.
CREATE OR REPLACE FUNCTION raw.axis_position(
    axis_slice integer, point geography, OUT axis_km float8, OUT offset_km float8
)
LANGUAGE plpgsql STABLE STRICT PARALLEL SAFE AS $$
DECLARE
    radius_km constant float8 := 6371.0088;
    piece raw.axis_piece;
    origin geography;
    arc float8;
    along_km float8;
BEGIN
    SELECT * INTO piece FROM raw.axis_piece WHERE slice_id = axis_slice
    ORDER BY geog <-> point LIMIT 1;
    origin := ST_StartPoint(piece.geog::geometry)::geography;
    arc := ST_Distance(origin, point) / 1000 / radius_km;
    -- One side of the right-angled triangle that has the way to the position as its hypotenuse.
    along_km := radius_km * atan2(
        sin(arc) * cos(coalesce(ST_Azimuth(origin, point), 0) - piece.azimuth), cos(arc));
    along_km := least(greatest(along_km, 0), piece.length_km);
    axis_km := piece.from_km + along_km;
    offset_km := ST_Distance(ST_Project(origin, along_km * 1000, piece.azimuth), point) / 1000;
END
$$;
