-- The planner must know of new rows before the first query, and only the owner may tell it.
CREATE OR REPLACE PROCEDURE raw.analyse_catdis()
LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    ANALYZE (SKIP_LOCKED) raw.catdis_row (slice_id, flag, gear, year, quarter, species, cell_id);
END
$$;
