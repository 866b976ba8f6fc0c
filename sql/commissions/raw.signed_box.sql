-- A cell from signed degrees, or 15S and 180W, at its centre (IATTC), north-west corner (CCSBT) or
-- south-west corner (WCPFC). Without a square, its size is that of the grid that the centre fits.
CREATE OR REPLACE FUNCTION raw.signed_box(
    convention text, square text, filed_lat text, filed_lon text,
    OUT west float8, OUT south float8, OUT width_deg float8, OUT height_deg float8,
    OUT remark text, OUT fault text, OUT faulty text)
LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE
    lat numeric := replace(substring(filed_lat FROM '(?i)^(-?\d{1,3}([.,]\d+)?) ?[NS]?$'), ',', '.');
    lon numeric := replace(substring(filed_lon FROM '(?i)^(-?\d{1,3}([.,]\d+)?) ?[EW]?$'), ',', '.');
    sides text[] := regexp_match(square, '(?i)^(1|5|10|20)x(1|5|10|20)$');
    step numeric;
BEGIN
    IF raw.stated(filed_lat) IS NULL OR raw.stated(filed_lon) IS NULL THEN
        remark := 'no cell is given, so they count in totals but are on no map';
        RETURN;
    END IF;
    lat := CASE WHEN filed_lat ILIKE '%S' THEN -abs(lat) ELSE lat END;
    lon := CASE WHEN filed_lon ILIKE '%W' THEN -abs(lon) ELSE lon END;
    IF sides IS NULL THEN
        sides := CASE WHEN lower(square) = 'latlon' THEN '{0,0}'
            WHEN abs(lat) % 5 = 2.5 AND abs(lon) % 5 = 2.5 THEN '{5,5}' ELSE '{1,1}' END;
    END IF;
    height_deg := sides[1];
    width_deg := sides[2];
    south := lat - height_deg * CASE convention WHEN 'centre' THEN 0.5 WHEN 'north-west' THEN 1 ELSE 0 END;
    west := lon - width_deg * CASE convention WHEN 'centre' THEN 0.5 ELSE 0 END;
    step := nullif(least(height_deg, 5), 0);
    faulty := CASE
        WHEN lat IS NULL OR abs(lat) > 90 OR south::numeric % step <> 0 THEN 'lat'
        WHEN lon IS NULL OR abs(lon) > 360 OR west::numeric % step <> 0 THEN 'lon' END;
    IF faulty IS NOT NULL THEN
        fault := format('it must be the %s of a %s° cell, in degrees',
            CASE convention WHEN 'centre' THEN convention ELSE convention || ' corner' END, height_deg);
    END IF;
END
$$;
