-- The planner must know of new rows before the first query, and only the owner may tell it.
CREATE OR REPLACE PROCEDURE raw.analyse_logbooks(part text)
LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    CASE part
    WHEN 'shots' THEN
        ANALYZE (SKIP_LOCKED) raw.logbook, raw.logbook_name,
            raw.shot (id, slice_id, load_id, year), raw.shot_catch (shot, slice_id, species);
    WHEN 'places' THEN
        ANALYZE (SKIP_LOCKED) raw.shot_place (shot);
    WHEN 'market' THEN
        ANALYZE (SKIP_LOCKED) raw.market_sale (slice_id);
    WHEN 'axis' THEN
        ANALYZE (SKIP_LOCKED) raw.axis_piece;
    WHEN 'covariates' THEN
        ANALYZE (SKIP_LOCKED) raw.covariate_site, raw.covariate_value,
            raw.covariate_block (slice_id, block);
    END CASE;
END
$$;
