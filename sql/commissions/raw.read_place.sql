-- A filed position, which is added to raw.task2_place when it is first met.
CREATE OR REPLACE FUNCTION raw.read_place(
    filed jsonb, OUT id integer, OUT remark text, OUT fault text, OUT faulty text)
LANGUAGE plpgsql AS $$
#variable_conflict use_variable
DECLARE
    -- Beside the name of an irregular area, IOTC's square is only a stand-in.
    area text := raw.stated(filed ->> 'area');
    spelling text := concat_ws(' ', filed ->> 'convention', coalesce(area, raw.stated(filed ->> 'square')),
        raw.stated(filed ->> 'quadrant'), raw.stated(filed ->> 'lat'), raw.stated(filed ->> 'lon'));
    box record;
    west float8;
    lon float8;
    lat float8;
    shape geometry;
BEGIN
    CASE filed ->> 'convention'
    WHEN 'quadrant' THEN
        box := raw.quadrant_box(filed ->> 'square', filed ->> 'quadrant',
            (filed ->> 'lat')::float8, (filed ->> 'lon')::float8);
    WHEN 'cwp' THEN
        IF area IS NULL THEN
            box := raw.cwp_box(raw.stated_label(filed ->> 'square'));
        ELSE
            box := raw.named_box(area);
        END IF;
    ELSE
        box := raw.signed_box(filed ->> 'convention', filed ->> 'square', filed ->> 'lat', filed ->> 'lon');
    END CASE;
    remark := box.remark;
    fault := box.fault;
    faulty := box.faulty;
    IF fault IS NULL AND (box.south < -90 OR box.south + box.height_deg > 90) THEN
        fault := 'the cell lies beyond the pole';
        faulty := CASE filed ->> 'convention' WHEN 'cwp' THEN 'square' ELSE 'lat' END;
    END IF;
    IF fault IS NOT NULL OR box.west IS NULL THEN
        RETURN;
    END IF;
    SELECT place.id INTO id FROM raw.task2_place place WHERE place.filed = spelling;
    IF id IS NOT NULL THEN
        RETURN;
    END IF;
    west := box.west - 360 * floor((box.west + 180) / 360);
    lon := least(west + box.width_deg / 2, 180);
    lat := box.south + box.height_deg / 2;
    -- A layer has one type of shape, so a point is drawn as a square of a hundredth of a degree.
    shape := ST_Expand(ST_Point(lon, lat, 4326),
        greatest(box.width_deg, 0.01) / 2, greatest(box.height_deg, 0.01) / 2);
    INSERT INTO raw.task2_place AS place
        (filed, west, south, width_deg, height_deg, lon, lat, ocean, geom)
    VALUES (spelling, west, box.south, box.width_deg, box.height_deg, lon, lat,
        raw.place_ocean(lon, lat, box.width_deg, box.height_deg, shape), shape)
    RETURNING place.id INTO id;
END
$$;
