-- Delete the results of those of some runs whose records are gone. Any table in result with a
-- run_id is covered. A loader has no other way to delete results.
CREATE OR REPLACE PROCEDURE result.delete_results(runs integer[])
LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    relation regclass;
    doomed integer[] := ARRAY(SELECT unnest(runs) EXCEPT SELECT id FROM result.run);
BEGIN
    FOR relation IN
        SELECT attrelid FROM pg_class JOIN pg_attribute ON attrelid = pg_class.oid
        WHERE relnamespace = 'result'::regnamespace AND relkind = 'r' AND attname = 'run_id'
    LOOP
        EXECUTE format('DELETE FROM %s WHERE run_id = ANY ($1)', relation) USING doomed;
    END LOOP;
END
$$;
