-- A text with withheld_1, withheld_2... in place of what result.aliases lists. Each has its own
-- number, so that two terms stay two.
CREATE OR REPLACE FUNCTION ref.masked(words text, aliases text[]) RETURNS text
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    IF aliases IS NULL OR words IS NULL OR words !~ aliases[1] THEN
        RETURN words;
    END IF;
    RETURN (
        SELECT string_agg(
            concat(kept, 'withheld_' || array_position(aliases[2:], secret[1])), '' ORDER BY place)
        FROM ROWS FROM (
            regexp_split_to_table(words, aliases[1]), regexp_matches(words, aliases[1], 'g')
        ) WITH ORDINALITY AS piece (kept, secret, place));
END
$$;
