-- A day's price is the mean of its sales' prices, weighted by their weights. A sale with no price
-- above zero counts in the volume alone.
CREATE OR REPLACE VIEW clean.market_day AS
WITH sale AS (
    SELECT c.dataset, m.date, m.kg, coalesce(m.price, m.value / nullif(m.kg, 0)) AS price,
        min(m.species) OVER (PARTITION BY c.dataset, c.key ->> 'species') AS species
    FROM raw.market_sale m JOIN clean.current_slice c USING (slice_id)
)
SELECT dataset, date, species, sum(kg::numeric)::float8 AS kg,
    sum((kg * price)::numeric) FILTER (WHERE price > 0)::float8
        / nullif(sum(kg::numeric) FILTER (WHERE price > 0), 0)::float8 AS price,
    count(*) AS sales
FROM sale
GROUP BY dataset, date, species;
