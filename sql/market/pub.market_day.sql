CREATE OR REPLACE VIEW pub.market_day WITH (security_barrier) AS
SELECT dataset, date, species, kg, price, sales, last_date FROM clean.market_day
WHERE dataset NOT IN (SELECT ref.hidden_datasets());

CALL ref.describe('pub.market_day',
    'One row for each species and day with market sales, or month or year if so filed.', '{
    "date": "Day of the sales, or the first of their month or year.",
    "kg": "Weight sold, kilograms.",
    "price": "Mean price weighted by weight, in the currency of the file per kilogram.",
    "sales": "Number of sales.",
    "last_date": "Last day of the month or year of the sales; for daily ones, the same as date."
}');
