-- A run's settings as an audience is shown them. `of_column` is for the function's calls to itself:
-- the column of which this part of the settings gives values.
CREATE OR REPLACE FUNCTION ref.masked_settings(
    settings jsonb, audience text, aliases text[], of_column text DEFAULT NULL
) RETURNS jsonb
LANGUAGE plpgsql STABLE PARALLEL SAFE SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    IF audience IN ('analyst', 'public') OR settings IN ('null', '{}', '[]') THEN
        RETURN settings;
    ELSIF jsonb_typeof(settings) = 'object' THEN
        RETURN (
            SELECT jsonb_object_agg(
                CASE WHEN of_column = 'knots' THEN ref.masked(key, aliases) ELSE key END,
                CASE WHEN key IN ('kind', 'name', 'dataset', 'species') THEN value
                    ELSE ref.masked_settings(value, audience, aliases, CASE
                        WHEN key IN ('areas', 'zones') THEN 'zone'
                        WHEN key = 'knots' AND jsonb_typeof(value) = 'object' THEN key
                        WHEN key <> 'column' THEN settings ->> 'column' END) END)
            FROM jsonb_each(settings));
    ELSIF jsonb_typeof(settings) = 'array' THEN
        RETURN (
            SELECT jsonb_agg(ref.masked_settings(value, audience, aliases, of_column) ORDER BY place)
            FROM jsonb_array_elements(settings) WITH ORDINALITY AS item (value, place));
    ELSIF of_column IS NOT NULL AND NOT ref.shows_value(audience, of_column, settings #>> '{}') THEN
        RETURN '"withheld"';
    ELSIF jsonb_typeof(settings) = 'string' THEN
        RETURN to_jsonb(ref.masked(settings #>> '{}', aliases));
    END IF;
    RETURN settings;
END
$$;
