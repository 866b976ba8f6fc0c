-- The sea is what is not land. Loaded oceans claim it first, and an ocean that they do not
-- include keeps what is left of its built-in outline.
CREATE OR REPLACE PROCEDURE ref.rebuild_sea()
LANGUAGE plpgsql AS $$
BEGIN
    DELETE FROM ref.sea_input;
    INSERT INTO ref.sea_input SELECT slice_id FROM clean.coast_slice;
    DELETE FROM ref.sea;
    WITH land AS MATERIALIZED (
        SELECT ref.tile_of(geom) AS id, ref.united(array_agg(geom)) AS geom
        FROM clean.land GROUP BY 1
    ), loaded AS MATERIALIZED (
        SELECT ref.tile_of(geom) AS id, ocean, ref.united(array_agg(geom)) AS geom
        FROM raw.area_tile JOIN ref.sea_input USING (slice_id) WHERE ocean <> 'land' GROUP BY 1, 2
    ), claimed AS MATERIALIZED (
        SELECT id, ref.united(array_agg(geom)) AS geom FROM loaded GROUP BY id
    ), outline AS MATERIALIZED (
        SELECT id, ocean, geom FROM loaded
        UNION ALL
        SELECT ref.tile_of(box), ocean, coalesce(ST_Difference(part, claimed.geom), part)
        FROM generate_series(-180, 175, 5) AS x
            CROSS JOIN generate_series(-90, 85, 5) AS y
            CROSS JOIN ST_MakeEnvelope(x, y, x + 5, y + 5, 4326) AS box
            JOIN ref.basin ON ST_Intersects(basin.geom, box)
            CROSS JOIN ST_CollectionExtract(ST_Intersection(basin.geom, box), 3) AS part
            LEFT JOIN claimed ON claimed.id = ref.tile_of(box)
        WHERE ocean NOT IN (SELECT ocean FROM loaded)
    ), piece AS MATERIALIZED (
        SELECT ocean, coalesce(ST_Difference(outline.geom, land.geom), outline.geom) AS geom
        FROM outline LEFT JOIN land USING (id)
    )
    INSERT INTO ref.sea (ocean, geom)
    SELECT ocean, ST_Multi(ST_CollectionExtract(geom, 3)) FROM piece WHERE ST_Area(geom) > 1e-9;
    CALL ref.rebuild_cells();
    ANALYZE ref.sea, ref.cell;
END
$$;
