CREATE OR REPLACE VIEW pub.confidential_cpue_mesh AS
SELECT t.id, run.name AS analysis, t.vessels, t.side_km, t.geom
FROM result.latest_run AS run JOIN result.cpue_mesh AS t ON t.run_id = run.id;

CALL ref.describe('pub.confidential_cpue_mesh',
    'One triangle of the whole mesh of the random fields. Confidential.', '{
    "side_km": "Mean length of the sides of the triangle, km.",
    "vessels": "Number of named vessels behind it; null if the data names none."
}');
