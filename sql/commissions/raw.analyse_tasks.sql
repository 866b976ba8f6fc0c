-- The planner must know of new rows before the first query, and only the owner may tell it.
CREATE OR REPLACE PROCEDURE raw.analyse_tasks(kind text)
LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    IF kind = 'task1' THEN
        ANALYZE (SKIP_LOCKED) raw.task1_row (slice_id, flag, gear, year, species);
    ELSE
        ANALYZE (SKIP_LOCKED) raw.catch_item, raw.task2_series,
            raw.task2_place (id, lon, lat, ocean, geom),
            raw.task2_stratum (id, series_id, place_id, first_month, last_month);
    END IF;
END
$$;
