-- The ocean of a filed position, which is a cell of the grid, a point (no width) or a larger box.
CREATE OR REPLACE FUNCTION raw.place_ocean(
    lon float8, lat float8, width_deg float8, height_deg float8, box geometry) RETURNS text
LANGUAGE plpgsql STABLE STRICT AS $$
#variable_conflict use_variable
BEGIN
    IF width_deg = height_deg AND width_deg IN (1, 5) THEN
        RETURN (SELECT ocean FROM ref.cell WHERE id = ref.cell_id(width_deg::integer, lon, lat));
    ELSIF width_deg = 0 THEN
        -- Inshore positions are coarser than the coastline: one just ashore takes its cell's sea.
        RETURN coalesce(
            nullif(ref.ocean_at(ST_Point(lon, lat, 4326)), 'land'),
            (SELECT ocean FROM ref.cell WHERE id = ref.cell_id(1, lon, lat)));
    END IF;
    RETURN ref.ocean_of(box);
END
$$;
