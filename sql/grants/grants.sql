-- A reader has pub less its confidential views, an analyst all of pub, and a loader every table,
-- to which it adds rows. Only the owner can change what readers see, or what has been loaded.
DO $$
DECLARE
    relation regclass;
BEGIN
    EXECUTE format('REVOKE CREATE, TEMPORARY ON DATABASE %I FROM PUBLIC', current_database());
    REVOKE CREATE ON SCHEMA public FROM PUBLIC;
    IF current_setting('is_superuser')::boolean THEN
        -- Large objects are the one thing that any login could otherwise write.
        REVOKE EXECUTE ON FUNCTION lo_creat, lo_create, lo_from_bytea FROM PUBLIC;
    END IF;
    IF num_nulls(to_regrole('catchgrid_reader'), to_regrole('catchgrid_analyst'),
                 to_regrole('catchgrid_loader')) > 0 THEN
        RETURN;
    END IF;

    GRANT USAGE ON SCHEMA pub TO catchgrid_reader, catchgrid_analyst, catchgrid_loader;
    GRANT SELECT ON ALL TABLES IN SCHEMA pub TO catchgrid_analyst, catchgrid_loader;
    FOR relation IN
        SELECT oid FROM pg_class
        WHERE relnamespace = 'pub'::regnamespace AND relkind = 'v'
            AND relname NOT LIKE 'confidential\_%'
    LOOP
        EXECUTE format('GRANT SELECT ON %s TO catchgrid_reader', relation);
    END LOOP;
    IF to_regclass('public.layer_styles') IS NOT NULL THEN
        GRANT SELECT ON public.layer_styles
        TO catchgrid_reader, catchgrid_analyst, catchgrid_loader;
    END IF;

    EXECUTE format('GRANT TEMPORARY ON DATABASE %I TO catchgrid_loader', current_database());
    GRANT USAGE ON SCHEMA ref, raw, clean, result TO catchgrid_loader;
    REVOKE ALL ON ALL TABLES IN SCHEMA ref, raw, clean, result FROM catchgrid_loader;
    GRANT SELECT ON ALL TABLES IN SCHEMA ref, raw, clean, result TO catchgrid_loader;
    GRANT INSERT ON ALL TABLES IN SCHEMA raw, result TO catchgrid_loader;
    GRANT USAGE, UPDATE ON ALL SEQUENCES IN SCHEMA ref, raw, clean, result TO catchgrid_loader;

    -- The server alone says who made a load, and when. See also raw.keep_load_record.
    REVOKE INSERT ON raw.load FROM catchgrid_loader;
    GRANT INSERT (id, kind, dataset, file, sha256, options, mode),
        UPDATE (source, layout, mode, rows_read, rows_rejected, undone_at)
    ON raw.load TO catchgrid_loader;
    GRANT UPDATE (replaced_by, pruned) ON raw.slice TO catchgrid_loader;
    GRANT UPDATE (status, finished_at, input_loads, input_runs, message), DELETE
    ON result.run TO catchgrid_loader;

    -- What is worked out from the loaded rows, and again when the geography changes.
    GRANT UPDATE (placed_with) ON raw.logbook TO catchgrid_loader;
    GRANT UPDATE (ocean, filed) ON raw.task2_place TO catchgrid_loader;
    GRANT UPDATE (species) ON raw.catch_item TO catchgrid_loader;
    GRANT DELETE ON raw.shot_place TO catchgrid_loader;
    EXECUTE format(
        'ALTER PROCEDURE ref.rebuild_sea SECURITY DEFINER SET search_path = pg_catalog, %s, pg_temp',
        (SELECT extnamespace::regnamespace FROM pg_extension WHERE extname = 'postgis'));
END
$$;
