-- Each run of words in a name, written without spaces: the forms in which it may hold a vessel's.
-- Short forms and years are left out, or a vessel called 7 or 2020 would be found everywhere.
CREATE OR REPLACE FUNCTION ref.phrases(name text) RETURNS SETOF text
LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE ROWS 6
SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
    SELECT phrase
    FROM ref.words(name) AS words,
        generate_series(1, cardinality(words)) AS first,
        generate_series(first, cardinality(words)) AS last,
        array_to_string(words[first:last], '') AS phrase
    WHERE octet_length(phrase) >= 4 AND phrase !~ '^((19|20)[0-9]{2}|default)$'
$$;
