-- The current code of a flag, from any listed spelling. Spain, ESP and the older EC.ESP are EU-ESP.
CREATE OR REPLACE FUNCTION ref.flag_code(spelling text) RETURNS text
LANGUAGE sql STABLE STRICT PARALLEL SAFE AS $$
    SELECT coalesce(
        ref.code_of('flag', spelling),
        ref.code_of('flag', 'EU' || nullif(ref.code_key(regexp_replace(spelling, '(?i)^EC[-. ]', '')), '')))
$$;
