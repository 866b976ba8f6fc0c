-- Label the filed positions again, after the oceans or the land have changed.
CREATE OR REPLACE PROCEDURE raw.refresh_places()
LANGUAGE sql AS $$
    WITH labelled AS MATERIALIZED (
        SELECT id, raw.place_ocean(lon, lat, width_deg, height_deg, geom) AS ocean
        FROM raw.task2_place
    )
    UPDATE raw.task2_place place SET ocean = labelled.ocean
    FROM labelled WHERE labelled.id = place.id AND labelled.ocean <> place.ocean
$$;
