CREATE OR REPLACE VIEW pub.market_price AS
SELECT run.name AS analysis, t.species, t.date, t.kg, t.recent_kg, t.price, t.expected_price,
    t.basis
FROM result.latest_run AS run JOIN result.market_price AS t ON t.run_id = run.id;

CALL ref.describe('pub.market_price',
    'One row for each species and day from its first price to its last.', '{
    "date": "Day.",
    "kg": "Weight sold on the day, kilograms; null if sales are by month or year.",
    "recent_kg": "Weight sold in the three days before, kilograms; null as the records start.",
    "price": "Mean price of the day''s sales, in the market''s currency per kg; null without any.",
    "expected_price": "Price from the time-only model, in the market''s currency per kg.",
    "basis": "What the expected price rests on: the sales of each day, month or year, or a gap."
}');
