-- The point so many kilometres along a dataset's axis, or its end.
CREATE OR REPLACE FUNCTION ref.axis_point(of_dataset text, km float8) RETURNS geometry
LANGUAGE plpgsql STABLE STRICT PARALLEL SAFE AS $$
BEGIN
    RETURN (
        SELECT ST_Project(
            ST_StartPoint(geog::geometry)::geography,
            least(greatest(km, 0) - from_km, length_km) * 1000, azimuth)::geometry
        FROM raw.axis_piece JOIN clean.current_slice s USING (slice_id)
        WHERE s.dataset = of_dataset AND from_km <= greatest(km, 0)
        ORDER BY from_km DESC LIMIT 1);
END
$$;
