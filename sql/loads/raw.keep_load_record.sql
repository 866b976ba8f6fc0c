-- Once a load has counted its rows, all that may happen to its record is that it is undone, once.
-- Only the owner can do more.
CREATE OR REPLACE FUNCTION raw.keep_load_record() RETURNS trigger
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    IF pg_has_role((SELECT relowner FROM pg_class WHERE oid = TG_RELID), 'USAGE') THEN
        RETURN NEW;
    END IF;
    IF OLD.undone_at IS NOT NULL OR to_jsonb(NEW) - 'undone_at' <> to_jsonb(OLD) - 'undone_at' THEN
        RAISE insufficient_privilege
            USING MESSAGE = format('only the owner can change the record of load %s', OLD.id);
    END IF;
    IF NEW.undone_at IS NOT NULL THEN
        NEW.undone_at := now();
    END IF;
    RETURN NEW;
END
$$;

DROP TRIGGER IF EXISTS keep_load_record ON raw.load;
CREATE TRIGGER keep_load_record BEFORE UPDATE ON raw.load
FOR EACH ROW WHEN (OLD.rows_read IS NOT NULL) EXECUTE FUNCTION raw.keep_load_record();
