-- A user's polygon in longitude and latitude, valid, and cut at the date line.
CREATE OR REPLACE FUNCTION ref.lon_lat_polygon(area geometry) RETURNS geometry
LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF area IS NULL OR ST_IsEmpty(area) OR ST_Dimension(area) < 2 THEN
        RAISE 'the area is %; it must be a polygon',
            CASE WHEN area IS NULL THEN 'null' WHEN ST_IsEmpty(area) THEN 'empty'
                ELSE 'a ' || lower(GeometryType(area)) END;
    END IF;
    IF ST_SRID(area) NOT IN (0, 4326) THEN
        -- A straight edge on the user's map is curved on this one.
        area := ST_Transform(ST_Segmentize(area, ST_Perimeter(area) / 1000), 4326);
        IF ST_XMax(area) - ST_XMin(area) > 350 AND ST_XMax(ST_ShiftLongitude(area))
            - ST_XMin(ST_ShiftLongitude(area)) < 350 THEN
            area := ST_ShiftLongitude(area);
        END IF;
    END IF;
    IF ST_YMin(area) < -90 OR ST_YMax(area) > 90 OR ST_XMin(area) < -360 OR ST_XMax(area) > 360 THEN
        RAISE 'the area spans %, which is not longitude and latitude', Box2D(area)
            USING HINT = 'Give longitude first, or state the SRID with ST_SetSRID.';
    END IF;
    -- Parts are mended singly and then merged: mended together, an overlap would become a hole.
    SELECT ST_UnaryUnion(ST_Collect(ST_CollectionExtract(ST_MakeValid(geom), 3))) INTO area
    FROM ST_Dump(ST_SetSRID(ST_Force2D(ST_CurveToLine(area)), 4326));
    IF (ST_Area(area) > 0) IS NOT TRUE THEN
        RAISE 'the polygon encloses nothing';
    END IF;
    IF ST_XMin(area) < -180 OR ST_XMax(area) > 180 THEN
        SELECT ST_Union(ST_CollectionExtract(ST_Intersection(
            ST_Translate(area, lap, 0), ST_MakeEnvelope(-180, -90, 180, 90, 4326)), 3)) INTO area
        FROM unnest(ARRAY[-360, 0, 360]) AS lap;
    END IF;
    RETURN area;
END
$$;
