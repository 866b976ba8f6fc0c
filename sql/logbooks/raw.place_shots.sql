-- Work out where the shots of one load are. All but the trawl distance go by the start position.
-- Left to itself, the server would plan the look-ups in the functions anew for every shot.
CREATE OR REPLACE PROCEDURE raw.place_shots(of_load integer)
LANGUAGE plpgsql SET jit = off SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    of_dataset text := (SELECT dataset FROM raw.load WHERE id = of_load);
    time_zone text := (SELECT time_zone FROM raw.logbook WHERE load_id = of_load);
    axis_slice integer := (
        SELECT slice_id FROM clean.current_slice WHERE kind = 'axis' AND dataset = of_dataset);
    -- A dataset's own zones and covariates come first, then those of the default dataset.
    zones_dataset text := (
        SELECT dataset FROM clean.area WHERE layer = 'zones' AND dataset IN (of_dataset, 'default')
        ORDER BY dataset <> of_dataset LIMIT 1);
BEGIN
    DELETE FROM raw.shot_place p USING raw.shot s WHERE s.id = p.shot AND s.load_id = of_load;

    WITH covariate AS MATERIALIZED (
        SELECT load_id, year AS of_year, month AS of_month, array_agg(name ORDER BY name) AS names,
            array_agg(slice_id ORDER BY name) AS slices,
            load_id IN (SELECT load_id FROM raw.covariate_raster) AS is_raster,
            (SELECT within_km FROM raw.covariate_site s WHERE s.load_id = c.load_id LIMIT 1)
        FROM (
            SELECT *, rank() OVER (PARTITION BY name ORDER BY dataset <> of_dataset) AS choice
            FROM clean.covariate_slice WHERE dataset IN (of_dataset, 'default')
        ) c WHERE choice = 1 GROUP BY load_id, year, month
    ), filed AS MATERIALIZED (
        -- A shot that names a rectangle and lies at its very centre is known by no more than that.
        SELECT *, covariates ? 'ices_rectangle'
            AND lon - floor(lon) = 0.5 AND 2 * lat - floor(2 * lat) = 0.5 AS by_rectangle
        FROM raw.shot WHERE load_id = of_load AND lon IS NOT NULL AND lat IS NOT NULL
    ), centre_on_land AS MATERIALIZED (
        SELECT lon, lat, by_rectangle, ref.sea_point(ref.ices_rectangle(lon, lat)) AS at_sea
        FROM (SELECT DISTINCT lon, lat, by_rectangle FROM filed WHERE by_rectangle) AS centre
        WHERE ref.ocean_at(ST_Point(lon, lat, 4326)) = 'land'
    ), shot AS MATERIALIZED (
        SELECT filed.*, start, finish, ref.ocean_at(start) AS ocean,
            date + start_hour * interval '1 hour' AS clock
        FROM filed LEFT JOIN centre_on_land USING (lon, lat, by_rectangle),
            coalesce(at_sea, ST_Point(lon, lat, 4326)) AS start,
            ST_Point(end_lon, end_lat, 4326) AS finish
    )
    INSERT INTO raw.shot_place (
        slice_id, shot, geom, ocean, end_ocean, inland_km, zone, period, distance_nm,
        axis_km, axis_offset_km, covariates, by_rectangle)
    SELECT slice_id, id, start, ocean, ref.ocean_at(finish),
        CASE WHEN ocean = 'land' THEN (
            SELECT min(ST_Distance(start::geography, ST_ClosestPoint(geom, start)::geography)) / 1000
            FROM (SELECT geom FROM ref.sea ORDER BY geom <-> start LIMIT 1) nearest) ELSE 0 END,
        CASE WHEN zones_dataset IS NOT NULL THEN (
            SELECT name FROM clean.area a
            WHERE layer = 'zones' AND dataset = zones_dataset AND ST_Intersects(a.geom, start)
            -- On a shared edge, the zone to the north and east has it, as with cells.
            ORDER BY ST_Intersects(a.geom, ST_Translate(start, 1e-9, 2e-9)) DESC,
                ST_Area(a.geom), name LIMIT 1) END,
        ref.period_of_day(
            -- Without a time zone, a ship's clock keeps the hour of its 15° of longitude.
            CASE WHEN time_zone IS NULL THEN clock - round(lon / 15) * interval '1 hour'
                ELSE clock AT TIME ZONE time_zone AT TIME ZONE 'UTC' END,
            greatest(duration_h, 0), lon, lat),
        -- A nautical mile is 1,852 m.
        ST_Distance(start::geography, finish::geography) / 1852,
        along.axis_km, along.offset_km,
        (SELECT jsonb_object_agg(v.name, v.value)
            FROM covariate c, LATERAL (
                SELECT * FROM raw.raster_values_at(c.load_id, c.names, c.slices, start)
                WHERE is_raster
                UNION ALL
                SELECT * FROM raw.covariates_at(
                    c.load_id, c.within_km, c.names, c.slices, start, year, month)
                WHERE NOT is_raster) v
            WHERE (of_year IS NULL OR of_year = year) AND (of_month IS NULL OR of_month = month)),
        by_rectangle
    FROM shot LEFT JOIN raw.axis_position(axis_slice, start::geography) along ON true;

    CALL raw.analyse_logbooks('places');
    UPDATE raw.logbook SET placed_with = raw.placing_slices(of_dataset) WHERE load_id = of_load;
END
$$;
