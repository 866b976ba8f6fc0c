CREATE OR REPLACE VIEW pub.targeting_quota WITH (security_barrier) AS
SELECT run.name AS analysis, t.types, t.species, t.year, t.net_price_share
FROM result.open_run AS run, LATERAL (
    SELECT * FROM result.targeting_quota
    WHERE run_id = run.id AND year <> ALL (run.withheld_years)
    OFFSET 0
) AS t;

CALL ref.describe('pub.targeting_quota',
    'One row for each fit, species and year: how tight the quota was.', '{
    "types": "Number of targeting types in the fit.",
    "net_price_share": "Share of the market price left after the cost of quota, 0 to 1."
}');
