-- The region of a Task I row: the ocean or, for ICCAT, the Atlantic or the Mediterranean. Any one of
-- a row's areas may place it in the Mediterranean: the stock of a tropical tuna or a billfish is the
-- whole ocean, even for a catch in the Adriatic.
CREATE OR REPLACE FUNCTION raw.read_region(filed jsonb, OUT region text, OUT remark text)
LANGUAGE sql STABLE AS $$
    SELECT CASE filed ->> 'source'
            WHEN 'ICCAT' THEN
                CASE WHEN bool_or(meaning = 'mediterranean') THEN 'mediterranean' ELSE 'atlantic' END
            WHEN 'IOTC' THEN 'indian'
            WHEN 'CCSBT' THEN coalesce(min(ref.code_of('ocean', value)), 'unstated')
            ELSE 'pacific' END,
        CASE WHEN filed ->> 'source' = 'ICCAT' AND bool_and(meaning = 'unstated')
            THEN 'no area is stated, so ICCAT''s catch is taken as Atlantic' END
    FROM jsonb_each_text(filed - 'source'),
        coalesce(ref.code_of('region', coalesce(raw.stated(value), 'unstated')), 'atlantic') AS meaning
$$;
