-- Store the staged rows as strata, each with its effort once, and count the rows merged away.
--
-- Rows with the same labels, period, cell and effort are one record if they differ in catch unit or
-- species (their facet) or, in the series `by_school`, in school type. A cell can hold several
-- records with equal effort, so the nth row of each facet goes with the nth of the others.
CREATE OR REPLACE FUNCTION raw.merge_repeats(by_school integer[]) RETURNS bigint
LANGUAGE plpgsql
SET jit = off SET enable_memoize = off SET enable_hashagg = off SET work_mem = '64MB' AS $$
DECLARE
    strata bigint;
BEGIN
    WITH numbered AS (
        SELECT *,
            CASE WHEN series_id NOT IN (SELECT unnest(by_school)) THEN school END AS own_school,
            row_number() OVER (
                PARTITION BY series_id, place_id, first_month, last_month, effort, effort2, facet, school
                ORDER BY id) AS nth
        FROM pg_temp.task2_staged
    ), record AS (
        SELECT min(id) AS id, min(line) AS line, min(slice_id) AS slice_id,
            series_id, place_id, first_month, last_month, effort, effort2,
            count(kg) > 0 AS weighed, count(number) > 0 AS counted,
            raw.joined(items) AS items,
            raw.joined(coalesce(kg, raw.zeros(items))) AS kg,
            raw.joined(coalesce(number, raw.zeros(items))) AS number
        FROM numbered
        GROUP BY series_id, place_id, first_month, last_month, effort, effort2, nth, own_school
    )
    INSERT INTO raw.task2_stratum (id, line, slice_id, series_id, place_id, first_month, last_month,
        effort, effort2, items, kg, number)
    SELECT id, line, slice_id, series_id, place_id, first_month, last_month, effort, effort2,
        coalesce(summed.items, record.items),
        CASE WHEN weighed THEN coalesce(summed.kg, record.kg) END,
        CASE WHEN counted THEN coalesce(summed.number, record.number) END
    FROM record LEFT JOIN LATERAL (
        -- An item can only occur twice as a weight and a number.
        SELECT * FROM raw.summed_catches(record.items, record.kg, record.number)
        WHERE weighed AND counted OFFSET 0
    ) AS summed ON true;
    GET DIAGNOSTICS strata = ROW_COUNT;
    RETURN (SELECT count(*) FROM pg_temp.task2_staged) - strata;
END
$$;
