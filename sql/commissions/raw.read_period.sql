-- Conventions: iccat (1-12 months, 13-16 quarters, 17 the year, 18-19 halves), months (one, or a
-- first and a last), quarter and year.
CREATE OR REPLACE FUNCTION raw.read_period(
    filed jsonb, OUT first_month integer, OUT last_month integer, OUT fault text, OUT faulty text)
LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE
    convention text := filed ->> 'convention';
    period numeric := filed ->> 'period';
    until numeric := coalesce((filed ->> 'last_month')::numeric, period);
    highest integer := CASE convention WHEN 'iccat' THEN 19 WHEN 'quarter' THEN 4 ELSE 12 END;
    months integer;
BEGIN
    IF convention = 'year' THEN
        first_month := 1;
        last_month := 12;
    ELSIF period IS NULL OR period NOT BETWEEN 1 AND highest OR period % 1 <> 0 THEN
        faulty := 'period';
        fault := format('%s are 1 to %s', CASE convention
            WHEN 'iccat' THEN 'ICCAT time periods' WHEN 'quarter' THEN 'quarters' ELSE 'months' END,
            highest);
    ELSIF convention <> 'months' THEN
        period := period + CASE convention WHEN 'quarter' THEN 12 ELSE 0 END;
        months := CASE WHEN period <= 12 THEN 1 WHEN period <= 16 THEN 3 WHEN period = 17 THEN 12 ELSE 6 END;
        last_month := months * (period - CASE months WHEN 1 THEN 0 WHEN 3 THEN 12 WHEN 12 THEN 16 ELSE 17 END);
        first_month := last_month - months + 1;
    ELSIF until NOT BETWEEN period AND 12 OR until % 1 <> 0 THEN
        faulty := 'last_month';
        fault := 'the last month is from the first to 12';
    ELSE
        first_month := period;
        last_month := until;
    END IF;
END
$$;
