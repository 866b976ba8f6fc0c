-- A reader has pub less its confidential views, an analyst all of pub, and a loader the rows of
-- every table. Only the owner can change what tables and views there are.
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
    GRANT SELECT ON ALL TABLES IN SCHEMA clean TO catchgrid_loader;
    GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA ref, raw, clean, result
    TO catchgrid_loader;
    GRANT USAGE, UPDATE ON ALL SEQUENCES IN SCHEMA ref, raw, clean, result TO catchgrid_loader;
END
$$;
