CREATE OR REPLACE VIEW pub.stock_catch AS
SELECT run.name AS analysis, t.fishery, t.year, t.reported_t, t.assumed_t, t.taken_t
FROM result.latest_run AS run JOIN result.stock_catch AS t ON t.run_id = run.id;

CALL ref.describe('pub.stock_catch',
    'One row for each fishery and year: the catch as reported and as modelled.', '{
    "fishery": "Fishery, as named in catch.csv.",
    "reported_t": "Catch as loaded, tonnes.",
    "assumed_t": "Catch with the overcatch scenario and any unaccounted catch, tonnes.",
    "taken_t": "Catch removed in the heaviest cell, tonnes; lower only at the harvest cap."
}');
