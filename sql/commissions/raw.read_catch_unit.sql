-- `kg_each` is 0 for numbers of fish and -1 where the unit is unknown. In ICCAT's datasets of type
-- nw a record comes twice, and its row of numbers repeats the effort of its row of weights.
CREATE OR REPLACE FUNCTION raw.read_catch_unit(
    filed jsonb, OUT kg_each float8, OUT may_repeat boolean, OUT repeats_weight_row integer)
LANGUAGE sql STABLE AS $$
    SELECT CASE code WHEN 'kg' THEN factor WHEN 'number' THEN 0 ELSE -1 END,
        series_type NOT IN ('n', 'w', ''),
        (code = 'number' AND series_type <> 'n')::integer
    FROM coalesce(ref.code_key(filed ->> 'series_type'), 'nw') AS series_type
        LEFT JOIN ref.code ON list = 'catch_unit' AND spelling = ref.code_key(filed ->> 'catch_unit')
$$;
