-- A day's price is the mean of its sales' prices, weighted by their weights. A sale with no price
-- above zero counts in the volume alone. The sales of a whole month or year are stored under its
-- first day, in a slice whose key gives only that month or year.
CREATE OR REPLACE VIEW clean.market_day AS
WITH sale AS (
    SELECT c.dataset, m.date, m.kg, coalesce(m.price, m.value / nullif(m.kg, 0)) AS price,
        min(m.species) OVER (PARTITION BY c.dataset, c.key ->> 'species') AS species,
        CASE length(c.key ->> 'when')
            WHEN length('2008') THEN (m.date + interval '1 year - 1 day')::date
            WHEN length('2008-03') THEN (m.date + interval '1 month - 1 day')::date
            ELSE m.date END AS last_date
    FROM raw.market_sale m JOIN clean.current_slice c USING (slice_id)
)
SELECT dataset, date, species, sum(kg::numeric)::float8 AS kg,
    sum((kg * price)::numeric) FILTER (WHERE price > 0)::float8
        / nullif(sum(kg::numeric) FILTER (WHERE price > 0), 0)::float8 AS price,
    count(*) AS sales, last_date
FROM sale
GROUP BY dataset, date, last_date, species;
