-- The form in which spellings are compared: letters of any script and digits, without accents, and
-- Latin ones in lower case.
CREATE OR REPLACE FUNCTION ref.code_key(spelling text) RETURNS text
LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE AS $$
    SELECT lower(regexp_replace(
        normalize(spelling, NFKD), '[^A-Za-z0-9\u0370-\u1fff\u3040-\ud7ff]', '', 'g') COLLATE "C")
$$;
