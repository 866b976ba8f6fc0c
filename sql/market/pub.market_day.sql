CREATE OR REPLACE VIEW pub.market_day AS
SELECT dataset, date, species, kg, price, sales FROM clean.market_day;

CALL ref.describe('pub.market_day', 'One row for each species and day with market sales.', '{
    "date": "Day of the sales.",
    "kg": "Weight sold, kilograms.",
    "price": "Mean price weighted by weight, in the currency of the file per kilogram.",
    "sales": "Number of sales."
}');
