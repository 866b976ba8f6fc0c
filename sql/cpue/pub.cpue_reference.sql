CREATE OR REPLACE VIEW pub.cpue_reference WITH (security_barrier) AS
SELECT run.name AS analysis, ref.masked(t.variable, run.aliases) AS variable, t.role, t.treatment,
    t.levels, t.made_of, t.places
FROM result.open_run AS run, LATERAL (
    SELECT * FROM result.cpue_reference WHERE run_id = run.id OFFSET 0
) AS t;

CALL ref.describe('pub.cpue_reference',
    'The reference set over which a CPUE index is a mean: one row for each column of the model.', '{
    "variable": "A column of the model, or a random effect that is luck.",
    "role": "year, place, season, catchability or luck.",
    "treatment": "What the reference set does with it, in words.",
    "levels": "Number of its distinct values.",
    "made_of": "What the places of the set are: records, cells or strata.",
    "places": "Number of those places. The cells themselves are in pub.cpue_grid."
}');
