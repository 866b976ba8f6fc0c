-- ICCAT and IOTC give the corner nearest 0°, 0° without signs, and a quadrant: 1 NE, 2 SE, 3 SW,
-- 4 NW. A square is latitude by longitude, as in 5x10. With no box and no fault, a row is unplaced.
CREATE OR REPLACE FUNCTION raw.quadrant_box(
    square text, quadrant text, lat float8, lon float8,
    OUT west float8, OUT south float8, OUT width_deg float8, OUT height_deg float8,
    OUT remark text, OUT fault text, OUT faulty text)
LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE
    kind text := coalesce(lower(replace(replace(raw.stated(square), ' ', ''), '×', 'x')), 'none');
    corner integer := array_position(ARRAY['1', '2', '3', '4'], substring(quadrant FROM '^(\d)([.,]0*)?$'));
    step float8;
BEGIN
    corner := coalesce(corner, array_position(ARRAY['NE', 'SE', 'SW', 'NW'], upper(quadrant)));
    IF kind IN ('none', 'iccat', 'stock', 'bfwg') THEN
        remark := 'no cell is given, so they count in totals but are on no map';
        RETURN;
    ELSIF kind <> 'latlon' AND kind !~ '^(1x1|(5|10|20|30)x(5|10|20|30))$' THEN
        faulty := 'square';
        fault := 'square types are 1x1, 5x5, 5x10, 10x10, 10x20, 20x20 and LatLon';
    ELSIF corner IS NULL THEN
        faulty := 'quadrant';
        fault := 'ICCAT quadrants are 1 to 4';
    ELSIF lat IS NULL OR lat NOT BETWEEN 0 AND 90 THEN
        faulty := 'lat';
        fault := 'with a quadrant, latitude is 0 to 90 and has no sign';
    ELSIF lon IS NULL OR lon NOT BETWEEN 0 AND 180 THEN
        faulty := 'lon';
        fault := 'with a quadrant, longitude is 0 to 180 and has no sign';
    END IF;
    IF fault IS NOT NULL THEN
        RETURN;
    END IF;
    height_deg := CASE kind WHEN 'latlon' THEN '0' ELSE split_part(kind, 'x', 1) END;
    width_deg := CASE kind WHEN 'latlon' THEN '0' ELSE split_part(kind, 'x', 2) END;
    step := least(height_deg, 5);
    IF step > 0 AND (lat <> floor(lat / step) * step OR lon <> floor(lon / step) * step) THEN
        remark := 'the position is not a corner of the grid, so the cell that holds it is taken';
        lat := floor(lat / step) * step;
        lon := floor(lon / step) * step;
    END IF;
    south := CASE WHEN corner IN (1, 4) THEN lat ELSE 0 - lat - height_deg END;
    west := CASE WHEN corner IN (1, 2) THEN lon ELSE 0 - lon - width_deg END;
END
$$;
