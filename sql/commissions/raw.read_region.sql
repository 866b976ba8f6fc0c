-- Any one of a Task I row's areas may place it in the Mediterranean: the stock of a tropical tuna
-- or a billfish is the whole ocean, even for a catch in the Adriatic.
CREATE OR REPLACE FUNCTION raw.read_region(filed jsonb, OUT region text, OUT remark text)
LANGUAGE sql STABLE AS $$
    SELECT CASE WHEN bool_or(meaning = 'mediterranean') THEN 'mediterranean' ELSE 'atlantic' END,
        CASE WHEN bool_and(meaning = 'unstated') THEN 'no area is stated, so the catch is taken as Atlantic' END
    FROM jsonb_each_text(filed),
        coalesce(ref.code_of('region', coalesce(raw.stated(value), 'unstated')), 'atlantic') AS meaning
$$;
