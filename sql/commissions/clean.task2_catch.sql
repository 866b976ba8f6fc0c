-- A row for each species and school type caught in a Task II stratum. Null means not filed.
CREATE OR REPLACE VIEW clean.task2_catch AS
SELECT stratum.id AS stratum_id, item.species, item.school,
    nullif(catch.kg, 0) AS kg, nullif(catch.number, 0) AS number,
    series.dataset, series.source, series.flag, series.gear, series.year::integer
FROM raw.task2_stratum stratum
    JOIN clean.task2_series series ON series.id = stratum.series_id
    CROSS JOIN LATERAL (
        SELECT unnest(stratum.items) AS item, unnest(stratum.kg) AS kg, unnest(stratum.number) AS number
    ) AS catch
    LEFT JOIN raw.catch_item item ON item.id = catch.item;
