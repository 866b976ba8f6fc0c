-- Comment on a view and each of its columns. Columns that are not given take the glossary's text.
CREATE OR REPLACE PROCEDURE ref.describe(relation regclass, meaning text, columns jsonb = '{}')
LANGUAGE plpgsql AS $$
DECLARE
    name text;
    comment text;
BEGIN
    EXECUTE format('COMMENT ON VIEW %s IS %L', relation, meaning);
    FOR name, comment IN
        SELECT attname, (ref.glossary() || columns) ->> attname
        FROM pg_attribute WHERE attrelid = relation AND attnum > 0
    LOOP
        IF comment IS NULL THEN
            RAISE 'column % of % has no comment', name, relation;
        END IF;
        EXECUTE format('COMMENT ON COLUMN %s.%I IS %L', relation, name, comment);
    END LOOP;
END
$$;
