-- Turn a load's rows into strata, each with its effort once, and count them.
--
-- Rows with the same labels, period, cell and effort are one record if they differ in catch unit or
-- species (their facet) or, in the series `by_school`, in school type. A cell can hold several
-- records with equal effort, so the nth row of each facet goes with the nth of the others.
CREATE OR REPLACE FUNCTION raw.build_strata(of_load integer, by_school integer[]) RETURNS bigint
LANGUAGE plpgsql SET jit = off SET enable_nestloop = off SET enable_memoize = off SET work_mem = '64MB' AS $$
DECLARE
    last_id bigint := (SELECT coalesce(max(id), 0) FROM raw.task2_stratum);
    mixed integer[] := by_school || ARRAY(
        SELECT series_id FROM raw.task2_row WHERE load_id = of_load
        GROUP BY series_id HAVING min(facet) <> max(facet));
    plain_count bigint;
    merged_count bigint;
BEGIN
    INSERT INTO raw.task2_stratum (id, line, slice_id, series_id, place_id, first_month, last_month,
        effort, effort2, withheld, items, kg, number)
    SELECT last_id + line, line, slice_id, series_id, place_id, first_month, last_month,
        effort, effort2, withheld, items, kg, number
    FROM raw.task2_row WHERE load_id = of_load AND series_id NOT IN (SELECT unnest(mixed));
    GET DIAGNOSTICS plain_count = ROW_COUNT;

    WITH numbered AS (
        SELECT *,
            CASE WHEN series_id NOT IN (SELECT unnest(by_school)) THEN school END AS own_school,
            row_number() OVER (
                PARTITION BY series_id, place_id, first_month, last_month, effort, effort2, facet, school
                ORDER BY line) AS nth
        FROM raw.task2_row WHERE load_id = of_load AND series_id IN (SELECT unnest(mixed))
    ), record AS (
        SELECT min(line) AS line, min(slice_id) AS slice_id,
            series_id, place_id, first_month, last_month, effort, effort2,
            raw.joined(items) AS items,
            count(kg) > 0 AS weighed, count(number) > 0 AS counted,
            raw.joined(coalesce(kg, array_fill(0::float8, ARRAY[cardinality(items)])))
                FILTER (WHERE items IS NOT NULL) AS kg,
            raw.joined(coalesce(number, array_fill(0::float8, ARRAY[cardinality(items)])))
                FILTER (WHERE items IS NOT NULL) AS number
        FROM numbered
        GROUP BY series_id, place_id, first_month, last_month, effort, effort2, nth, own_school
    )
    INSERT INTO raw.task2_stratum (id, line, slice_id, series_id, place_id, first_month, last_month,
        effort, effort2, items, kg, number)
    SELECT last_id + line, line, slice_id, series_id, place_id, first_month, last_month,
        effort, effort2, coalesce(side_by_side.items, record.items),
        CASE WHEN weighed THEN coalesce(side_by_side.kg, record.kg) END,
        CASE WHEN counted THEN coalesce(side_by_side.number, record.number) END
    FROM record LEFT JOIN LATERAL (
        SELECT array_agg(item) AS items, array_agg(kg) AS kg, array_agg(number) AS number
        FROM (
            SELECT item, sum(kg) AS kg, sum(number) AS number
            FROM unnest(record.items, record.kg, record.number) AS catch (item, kg, number)
            WHERE record.weighed AND record.counted
            GROUP BY item
        ) AS summed
    ) AS side_by_side ON true;
    GET DIAGNOSTICS merged_count = ROW_COUNT;
    RETURN plain_count + merged_count;
END
$$;
