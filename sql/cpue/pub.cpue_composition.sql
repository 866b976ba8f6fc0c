CREATE OR REPLACE VIEW pub.cpue_composition WITH (security_barrier) AS
SELECT run.name AS analysis, t.component, t.species, t.loading, t.share
FROM result.open_run AS run, LATERAL (
    SELECT * FROM result.cpue_composition WHERE run_id = run.id OFFSET 0
) AS t;

CALL ref.describe('pub.cpue_composition',
    'One row for each species in each proxy for targeting.', '{
    "component": "Principal component, cluster, or log odds (Stephens-MacCall).",
    "loading": "Loading, mean share of the catch in the cluster, or log odds ratio; without unit.",
    "share": "Share of the variance, or of the records in the cluster or kept, 0 to 1."
}');
