-- A logbook brings thousands of slices, which the planner would otherwise take for one.
CREATE OR REPLACE PROCEDURE raw.analyse_slices()
LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    ANALYZE (SKIP_LOCKED) raw.load, raw.slice (id, load_id, replaced_by);
END
$$;
