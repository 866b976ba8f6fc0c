-- What the settings of a run repeat from its logbook: the names of columns, and values of columns.
-- `value` is null for a name alone.
CREATE OR REPLACE FUNCTION result.setting_texts(settings jsonb)
RETURNS TABLE (of_column text, value text)
LANGUAGE sql IMMUTABLE PARALLEL SAFE SET standard_conforming_strings = on AS $$
    WITH formula AS (
        SELECT found #>> '{}' AS terms
        FROM unnest('{formula, presence_formula, stepwise.candidates}'::text[]) AS key,
            jsonb_path_query(settings, ('$.' || key || '[*]')::jsonpath) AS found
    ), pattern AS (
        SELECT '[A-Za-z_\u0080-\U0010ffff][.0-9A-Za-z_\u0080-\U0010ffff]*' AS name,
            '`([^`]+)`|"([^"]+)"|''([^'']+)''' AS quoted
    )
    SELECT concat(VARIADIC token), NULL
    FROM formula, pattern, regexp_matches(terms, format('%s|(%s)', quoted, name), 'g') AS token
    UNION
    SELECT test[1], btrim(test[2], '"''')
    FROM formula, pattern,
        regexp_matches(
            terms, format('(%s)`?\s*[=!]=\s*([0-9.]+|"[^"]+"|''[^'']+'')', name), 'g') AS test
    UNION
    SELECT found #>> '{}', NULL
    FROM unnest('{effort, along, bootstrap_by, area_weighting.habitat, screening.require,
            screening.keep.column}'::text[]) AS key,
        jsonb_path_query(settings, ('$.' || key || '[*]')::jsonpath) AS found
    UNION
    SELECT jsonb_object_keys(knots), NULL
    FROM jsonb_path_query(settings, 'strict $.knots ? (@.type() == "object")', silent => true) AS knots
    UNION
    SELECT 'zone', found #>> '{}'
    FROM unnest('{areas, screening.zones}'::text[]) AS key,
        jsonb_path_query(settings, ('$.' || key || '[*]')::jsonpath) AS found
    UNION
    -- The names of rules only count the vessels and shots that they list.
    SELECT test ->> 'column', found #>> '{}'
    FROM jsonb_path_query(settings, '$.screening.keep[*]') AS test,
        jsonb_path_query(test - 'column', '$.*[*]') AS found
    WHERE lower(test ->> 'column') NOT IN ('vessel', 'shot_id')
$$;
