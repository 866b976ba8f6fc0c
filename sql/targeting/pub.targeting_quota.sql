CREATE OR REPLACE VIEW pub.targeting_quota AS
SELECT run.name AS analysis, t.types, t.species, t.year, t.net_price_share
FROM result.latest_run AS run JOIN result.targeting_quota AS t ON t.run_id = run.id;

CALL ref.describe('pub.targeting_quota',
    'One row for each fit, species and year: how tight the quota was.', '{
    "types": "Number of targeting types in the fit.",
    "net_price_share": "Share of the market price left after the cost of quota, 0 to 1."
}');
