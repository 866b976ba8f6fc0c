CREATE OR REPLACE PROCEDURE ref.rebuild_sea()
LANGUAGE plpgsql AS $$
BEGIN
    DELETE FROM ref.sea;
    WITH tile AS MATERIALIZED (
        SELECT coalesce(ST_Difference(box, land.geom), box) AS geom
        FROM generate_series(-180, 175, 5) AS x
            CROSS JOIN generate_series(-90, 85, 5) AS y
            CROSS JOIN ST_MakeEnvelope(x, y, x + 5, y + 5, 4326) AS box
            LEFT JOIN ref.land ON land.geom @ box
    ), piece AS MATERIALIZED (
        SELECT ocean, CASE WHEN ST_Covers(basin.geom, ST_Envelope(tile.geom)) THEN tile.geom
            ELSE ST_CollectionExtract(ST_Intersection(basin.geom, tile.geom), 3) END AS geom
        FROM tile JOIN ref.basin ON ST_Intersects(basin.geom, ST_Envelope(tile.geom))
    )
    INSERT INTO ref.sea (ocean, geom)
    SELECT ocean, ST_Multi(geom) FROM piece WHERE ST_Area(geom) > 1e-9;
    CALL ref.rebuild_cells();
    ANALYZE ref.sea, ref.cell;
END
$$;
