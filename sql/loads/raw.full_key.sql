-- A slice's key with its source, by which slices of the Atlas and of a commission's own file agree.
CREATE OR REPLACE FUNCTION raw.full_key(key jsonb, load_source text) RETURNS jsonb
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT jsonb_build_object('commission', load_source) || key
$$;
