-- Delete the rows of those of some slices that are out of force. Any table in raw with a slice_id
-- is covered. A loader has no other way to delete what was loaded.
CREATE OR REPLACE PROCEDURE raw.delete_slices(slices integer[])
LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    relation regclass;
    doomed integer[] := ARRAY(
        SELECT id FROM raw.slice JOIN unnest(slices) AS id USING (id) WHERE pruned
        EXCEPT SELECT slice_id FROM clean.current_slice);
BEGIN
    FOR relation IN
        SELECT attrelid FROM pg_class JOIN pg_attribute ON attrelid = pg_class.oid
        WHERE relnamespace = 'raw'::regnamespace AND relkind = 'r' AND attname = 'slice_id'
    LOOP
        EXECUTE format('DELETE FROM %s WHERE slice_id IN (SELECT unnest($1))', relation)
            USING doomed;
    END LOOP;
END
$$;
