-- Label every 1° and 5° cell from ref.sea.
CREATE OR REPLACE PROCEDURE ref.rebuild_cells()
LANGUAGE sql AS $$
    WITH measured AS MATERIALIZED (
        SELECT ocean, lon, lat, square_deg, ref.area_km2(piece) AS km2,
            CASE WHEN square_deg = 1 THEN true
                ELSE ST_Intersects(sea.geom, ST_Point(lon, lat, 4326)) END AS at_centre
        FROM ref.sea,
            generate_series(floor(ST_XMin(geom))::integer, ceil(ST_XMax(geom))::integer - 1) AS x,
            generate_series(floor(ST_YMin(geom))::integer, ceil(ST_YMax(geom))::integer - 1) AS y,
            LATERAL (SELECT x + 0.5::float8, y + 0.5::float8) AS centre (lon, lat),
            ST_ClipByBox2D(sea.geom, ST_MakeEnvelope(x, y, x + 1, y + 1)) AS piece,
            ST_Area(piece) AS square_deg
        WHERE square_deg > 1e-9
    ), by_ocean AS (
        SELECT ref.cell_id(size_deg, lon, lat) AS id, ocean,
            sum(square_deg) AS square_deg, sum(km2) AS km2,
            bool_or(at_centre AND (lon + 180)::numeric % size_deg = size_deg / 2.0
                AND (lat + 90)::numeric % size_deg = size_deg / 2.0) AS at_centre
        FROM measured, unnest(ARRAY[1, 5]) AS size_deg
        GROUP BY 1, 2
    ), wet AS (
        SELECT id, array_agg(ocean ORDER BY at_centre DESC, km2 DESC) AS oceans,
            sum(square_deg) AS square_deg, sum(km2) AS km2
        FROM by_ocean GROUP BY id
    )
    INSERT INTO ref.cell AS old (id, size_deg, lon, lat, ocean, oceans, sea_share, sea_km2, geom)
    SELECT ref.cell_id(size_deg, x, y), size_deg, x + size_deg / 2.0, y + size_deg / 2.0,
        coalesce(oceans[1], 'land'), coalesce(oceans, '{}'),
        least(round((coalesce(square_deg, 0) / size_deg ^ 2)::numeric, 10), 1), coalesce(km2, 0),
        ST_MakeEnvelope(x, y, x + size_deg, y + size_deg, 4326)
    FROM unnest(ARRAY[1, 5]) AS size_deg
        CROSS JOIN generate_series(-90, 89, size_deg) AS y
        CROSS JOIN generate_series(-180, 179, size_deg) AS x
        LEFT JOIN wet ON wet.id = ref.cell_id(size_deg, x, y)
    ORDER BY 1
    ON CONFLICT (id) DO UPDATE
    SET (ocean, oceans, sea_share, sea_km2)
        = (excluded.ocean, excluded.oceans, excluded.sea_share, excluded.sea_km2)
    WHERE (old.oceans, old.sea_km2) <> (excluded.oceans, excluded.sea_km2);
$$;
