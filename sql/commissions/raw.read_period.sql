-- The first and last month of a filed period.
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
        -- A quarter is read as ICCAT's period for it.
        IF convention = 'quarter' THEN
            period := period + 12;
        END IF;
        IF period <= 12 THEN
            months := 1;
            last_month := period;
        ELSIF period <= 16 THEN
            months := 3;
            last_month := months * (period - 12);
        ELSIF period = 17 THEN
            months := 12;
            last_month := 12;
        ELSE
            months := 6;
            last_month := months * (period - 17);
        END IF;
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
