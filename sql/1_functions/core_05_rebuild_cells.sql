-- Label every 1° and 5° cell from ref.sea.
CREATE OR REPLACE PROCEDURE ref.rebuild_cells()
LANGUAGE sql AS $$
    DELETE FROM ref.cell;
    WITH piece AS MATERIALIZED (
        SELECT sea.ocean, sea.geom AS sea, x + 0.5 AS lon, y + 0.5 AS lat,
            ST_ClipByBox2D(sea.geom, ST_MakeEnvelope(x, y, x + 1, y + 1)) AS geom
        FROM ref.sea,
            generate_series(floor(ST_XMin(geom))::integer, ceil(ST_XMax(geom))::integer - 1) AS x,
            generate_series(floor(ST_YMin(geom))::integer, ceil(ST_YMax(geom))::integer - 1) AS y
    ), measured AS MATERIALIZED (
        SELECT ocean, lon::float8, lat::float8, ST_Area(geom) AS square_deg,
            ref.area_km2(geom) AS km2,
            CASE WHEN ST_Area(geom) = 1 THEN true
                ELSE ST_Intersects(sea, ST_Point(lon, lat, 4326)) END AS at_centre
        FROM piece WHERE ST_Area(geom) > 1e-9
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
    INSERT INTO ref.cell (id, size_deg, lon, lat, ocean, oceans, sea_share, sea_km2, geom)
    SELECT ref.cell_id(size_deg, x, y), size_deg, x + size_deg / 2.0, y + size_deg / 2.0,
        coalesce(oceans[1], 'land'), coalesce(oceans, '{}'),
        least(round((coalesce(square_deg, 0) / size_deg ^ 2)::numeric, 10), 1), coalesce(km2, 0),
        ST_MakeEnvelope(x, y, x + size_deg, y + size_deg, 4326)
    FROM unnest(ARRAY[1, 5]) AS size_deg
        CROSS JOIN generate_series(-90, 89, size_deg) AS y
        CROSS JOIN generate_series(-180, 179, size_deg) AS x
        LEFT JOIN wet ON wet.id = ref.cell_id(size_deg, x, y)
    ORDER BY 1;
$$;
