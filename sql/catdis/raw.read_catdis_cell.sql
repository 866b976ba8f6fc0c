-- The 5° cell of a CATDIS row, from its grid code or from its quadrant and corner.
CREATE OR REPLACE FUNCTION raw.read_catdis_cell(
    filed jsonb, OUT cell_id integer, OUT fault text, OUT faulty text)
LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE
    box record;
BEGIN
    IF filed ->> 'convention' = 'cwp' THEN
        box := raw.cwp_box(raw.stated_label(filed ->> 'square'));
        faulty := 'square';
        fault := 'a grid code of CATDIS is 6, a quadrant from 1 to 4, and the corner of a 5° cell '
            'in five digits';
    ELSE
        box := raw.quadrant_box(
            '5x5', filed ->> 'quadrant', (filed ->> 'lat')::float8, (filed ->> 'lon')::float8);
        faulty := coalesce(box.faulty, 'lat');
        fault := coalesce(box.fault, 'the latitude and longitude are the corner of a 5° cell');
    END IF;
    IF box.width_deg = 5 AND box.remark IS NULL
        AND box.south BETWEEN -90 AND 85 AND box.west BETWEEN -180 AND 175
    THEN
        cell_id := ref.cell_id(5, box.west, box.south);
        fault := NULL;
    END IF;
END
$$;
