-- IOTC lists effort (a row for each unit and school type) apart from catch (a row for each species,
-- unit and school type). Join the staged rows of both into a stratum for each fleet, gear, period
-- and cell, with the effort in its two most useful units. `spare` counts the rows in further units.
CREATE OR REPLACE FUNCTION raw.join_halves(has_catch boolean, OUT merged bigint, OUT spare bigint)
LANGUAGE plpgsql SET jit = off SET enable_memoize = off SET work_mem = '64MB' AS $$
BEGIN
    CREATE TEMP TABLE task2_joined ON COMMIT DROP AS
    WITH by_unit AS (
        SELECT min(r.id) AS id, min(line) AS line, min(series_id) AS series_id, count(*) AS row_count,
            r.slice_id, fleet, place_id, first_month, last_month, effort_unit, sum(effort) AS effort,
            count(kg) > 0 AS weighed, count(number) > 0 AS counted, raw.joined(items) AS items,
            raw.joined(coalesce(kg, raw.zeros(items))) AS kg,
            raw.joined(coalesce(number, raw.zeros(items))) AS number,
            row_number() OVER (
                PARTITION BY r.slice_id, fleet, place_id, first_month, last_month
                ORDER BY sum(effort) > 0 DESC NULLS LAST, array_position(
                    '{hooks,fishing_hours,fishing_days,sets,days_at_sea}', effort_unit), effort_unit
            ) AS rank
        FROM pg_temp.task2_staged r JOIN raw.task2_series s ON s.id = r.series_id
        GROUP BY r.slice_id, fleet, place_id, first_month, last_month, effort_unit
    )
    SELECT min(id) AS id, min(line) FILTER (WHERE rank = 1) AS line,
        slice_id, place_id, first_month, last_month,
        min(series_id) FILTER (WHERE rank = 1) AS first_series,
        coalesce(min(series_id) FILTER (WHERE rank = 2 AND effort > 0), 0) AS second_series,
        min(effort) FILTER (WHERE rank = 1) AS effort,
        min(effort) FILTER (WHERE rank = 2 AND effort > 0) AS effort2,
        sum(row_count) FILTER (WHERE rank > 2 AND effort > 0) AS spare_rows,
        bool_or(weighed) AS weighed, bool_or(counted) AS counted,
        raw.joined(items) AS items, raw.joined(kg) AS kg, raw.joined(number) AS number
    FROM by_unit GROUP BY slice_id, fleet, place_id, first_month, last_month;

    WITH pair AS MATERIALIZED (
        SELECT first_series, second_series,
            (SELECT max(id) FROM raw.task2_series) + row_number() OVER () AS series_id
        FROM pg_temp.task2_joined GROUP BY 1, 2
    ), series AS (
        INSERT INTO raw.task2_series
        SELECT paired.* FROM pair
            JOIN raw.task2_series one ON one.id = first_series
            LEFT JOIN raw.task2_series two ON two.id = second_series,
            jsonb_populate_record(one, jsonb_build_object('id', series_id,
                'effort2_unit', two.effort_unit, 'filed_effort2_unit', two.filed_effort_unit,
                'effort2_factor', two.effort_factor)) AS paired
    )
    INSERT INTO raw.task2_stratum (id, line, slice_id, series_id, place_id, first_month, last_month,
        effort, effort2, withheld, items, kg, number)
    SELECT id, line, slice_id, series_id, place_id, first_month, last_month, effort, effort2,
        NOT has_catch, summed.items,
        CASE WHEN weighed THEN summed.kg END, CASE WHEN counted THEN summed.number END
    FROM pg_temp.task2_joined joined JOIN pair USING (first_series, second_series),
        raw.summed_catches(joined.items, joined.kg, joined.number) AS summed;

    SELECT (SELECT count(*) FROM pg_temp.task2_staged) - count(*), coalesce(sum(spare_rows), 0)
    INTO merged, spare FROM pg_temp.task2_joined;
    DROP TABLE pg_temp.task2_joined;
END
$$;
