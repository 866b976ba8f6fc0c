CREATE OR REPLACE VIEW pub.cpue_mesh WITH (security_barrier) AS
SELECT t.id, run.name AS analysis, t.side_km, t.geom
FROM result.open_run AS run, LATERAL (
    SELECT * FROM result.cpue_mesh
    WHERE run_id = run.id
        AND ref.is_shown(run.rule, vessels, top_share)
    OFFSET 0
) AS t;

CALL ref.describe('pub.cpue_mesh',
    'One triangle of the mesh of the random fields. Those at knots with too few vessels are left out.', '{
    "side_km": "Mean length of the sides of the triangle, km."
}');
