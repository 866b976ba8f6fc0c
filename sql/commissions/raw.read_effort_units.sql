-- The codes of a row's two effort units, each with the factor that turns filed effort into it. An
-- unknown unit is kept as filed.
CREATE OR REPLACE FUNCTION raw.read_effort_units(
    filed jsonb,
    OUT effort_unit text, OUT effort_factor float8, OUT filed_effort_unit text,
    OUT effort2_unit text, OUT effort2_factor float8, OUT filed_effort2_unit text,
    OUT unknown text[])
LANGUAGE sql STABLE AS $$
    SELECT coalesce(one.code, first), coalesce(one.factor, 1), first,
        coalesce(two.code, second), coalesce(two.factor, 1), second,
        array_remove(ARRAY[
            CASE WHEN one.code IS NULL THEN 'effort unit ' || first END,
            CASE WHEN two.code IS NULL THEN 'effort unit ' || second END], NULL)
    FROM raw.stated(filed ->> 'effort_unit') AS first
        CROSS JOIN raw.stated(filed ->> 'effort2_unit') AS second
        LEFT JOIN ref.code one ON one.list = 'effort_unit' AND one.spelling = ref.code_key(first)
        LEFT JOIN ref.code two ON two.list = 'effort_unit' AND two.spelling = ref.code_key(second)
$$;
