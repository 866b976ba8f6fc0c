-- The share of the days of each month of an effort run that lies in a period, both ends included.
CREATE OR REPLACE FUNCTION result.month_shares(run integer, first_day date, last_day date)
RETURNS TABLE (year smallint, month smallint, effort_unit text, share float8)
LANGUAGE plpgsql STABLE ROWS 12 AS $$
BEGIN
    IF first_day > last_day THEN
        RAISE 'the period starts on %, after its end on %', first_day, last_day;
    END IF;
    RETURN QUERY
    SELECT period.year, period.month, period.effort_unit,
        days::float8 / (ends_on - starts_on + 1)
    FROM result.effort_month AS period,
        LATERAL (SELECT least(ends_on, last_day) - greatest(starts_on, first_day) + 1) AS t (days)
    WHERE run_id = run AND days > 0;
END
$$;
