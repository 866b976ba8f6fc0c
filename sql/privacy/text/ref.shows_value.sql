-- The rule for text: whether to show a value of a logbook's column, or of a term made of columns.
-- A reader sees it only if the column's name is all plain words, and the value is too, or is a
-- short code, or is the name of a published area. No vessel may have that name.
CREATE OR REPLACE FUNCTION ref.shows_value(audience text, of_column text, value text)
RETURNS boolean
LANGUAGE plpgsql STABLE PARALLEL SAFE SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    longest_code constant integer := 3;
    kinds text[];
BEGIN
    IF audience IN ('analyst', 'public') THEN
        RETURN true;
    END IF;
    kinds := ARRAY(SELECT ref.word_kind(word) FROM unnest(ref.words(of_column)) AS word);
    IF 'identity' = ANY (kinds) OR audience = 'unnamed' THEN
        RETURN 'identity' <> ALL (kinds);
    ELSIF 'unknown' = ANY (kinds) THEN
        RETURN false;
    ELSIF length(value) <= longest_code OR value ~ '^[-+.0-9e]+$' THEN
        RETURN true;
    END IF;
    RETURN (
            'plain' = ALL (SELECT ref.word_kind(word) FROM unnest(ref.words(value)) AS word)
            OR EXISTS (SELECT FROM clean.area WHERE name = value))
        AND NOT EXISTS (SELECT FROM raw.logbook_name WHERE field = 'vessel' AND key = lower(value));
END
$$;
