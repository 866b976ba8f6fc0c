-- IOTC's grid codes: a digit for the size, the quadrant, two digits of latitude and three of
-- longitude. Other codes name irregular areas.
CREATE OR REPLACE FUNCTION raw.cwp_box(
    code text,
    OUT west float8, OUT south float8, OUT width_deg float8, OUT height_deg float8,
    OUT remark text, OUT fault text, OUT faulty text)
LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE
    parts text[] := regexp_match(code, '^([1-6])([1-4])(\d\d)(\d{3})$');
BEGIN
    IF parts IS NOT NULL THEN
        SELECT * INTO west, south, width_deg, height_deg, remark, fault FROM raw.quadrant_box(
            (ARRAY['30x30', '10x20', '10x10', '20x20', '1x1', '5x5'])[parts[1]::integer],
            parts[2], parts[3]::float8, parts[4]::float8);
    ELSIF code IS NULL OR code ~ '^([7-9]\d{6}|[A-Z]\w{2,})$' THEN
        remark := 'the area is not a grid cell, so they count in totals but are on no map';
    ELSE
        fault := 'a grid code is a size from 1 to 6, a quadrant from 1 to 4 and five more digits';
    END IF;
    faulty := 'square';
END
$$;
