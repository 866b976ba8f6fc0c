-- Label every 1° and 5° cell from ref.sea.
CREATE OR REPLACE PROCEDURE ref.rebuild_cells()
LANGUAGE sql AS $$
    WITH tile AS MATERIALIZED (
        -- ST_Multi changes nothing, but has each shape fetched once and not once for each cell.
        SELECT ocean, ST_Multi(geom) AS geom, ST_Area(geom) = 25 AS is_open_sea,
            floor(ST_XMin(geom))::integer AS west, ceil(ST_XMax(geom))::integer AS east,
            floor(ST_YMin(geom))::integer AS south, ceil(ST_YMax(geom))::integer AS north
        FROM ref.sea
    ), whole AS MATERIALIZED (
        SELECT y, ref.area_km2(ST_MakeEnvelope(0, y, 1, y + 1)) AS km2
        FROM generate_series(-90, 89) AS y
    ), cut AS (
        -- Only a tile with a coast or a border needs clipping.
        SELECT ocean, geom, x, y, CASE WHEN NOT is_open_sea
            THEN ST_ClipByBox2D(geom, ST_MakeEnvelope(x, y, x + 1, y + 1)) END AS piece
        FROM tile, generate_series(west, east - 1) AS x, generate_series(south, north - 1) AS y
        OFFSET 0
    ), measured AS MATERIALIZED (
        SELECT ocean, x + 0.5::float8 AS lon, y + 0.5::float8 AS lat, square_deg,
            CASE WHEN square_deg = 1 THEN whole.km2 ELSE ref.area_km2(piece) END AS km2,
            CASE WHEN square_deg = 1 THEN true
                ELSE ST_Intersects(geom, ST_Point(x + 0.5, y + 0.5, 4326)) END AS at_centre
        FROM cut JOIN whole USING (y),
            LATERAL (SELECT coalesce(ST_Area(piece), 1)) AS area (square_deg)
        WHERE square_deg > 1e-9
    ), by_ocean AS (
        SELECT ref.cell_id(size_deg, lon, lat) AS id, ocean,
            sum(square_deg) AS square_deg, sum(km2) AS km2,
            bool_or(at_centre AND floor(lon + 180)::integer % size_deg = size_deg / 2
                AND floor(lat + 90)::integer % size_deg = size_deg / 2) AS at_centre
        FROM measured, unnest(ARRAY[1, 5]) AS size_deg
        GROUP BY 1, 2
    ), wet AS (
        SELECT id, array_agg(ocean ORDER BY at_centre DESC, km2 DESC) AS oceans,
            sum(square_deg) AS square_deg, sum(km2) AS km2
        FROM by_ocean GROUP BY id
    )
    INSERT INTO ref.cell AS old (id, size_deg, lon, lat, ocean, oceans, sea_share, sea_km2, geom)
    SELECT ref.cell_id(size_deg, x, y), size_deg,
        x + size_deg / 2::float8, y + size_deg / 2::float8,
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
