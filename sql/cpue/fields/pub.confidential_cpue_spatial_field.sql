CREATE OR REPLACE VIEW pub.confidential_cpue_spatial_field AS
SELECT t.id, run.name AS analysis, t.part, t.vessels, t.value, shape.geom
FROM result.latest_run AS run JOIN result.cpue_field_grid AS t ON t.run_id = run.id
    JOIN result.cpue_cell AS shape ON (shape.run_id, shape.cell) = (t.run_id, t.cell)
WHERE t.year IS NULL;

CALL ref.describe('pub.confidential_cpue_spatial_field',
    'The random field that all years share, in every cell. Confidential.', '{
    "part": "catch (the catch rate) or presence (the chance of any catch, in a delta model).",
    "value": "The field, as a natural logarithm of the catch rate or of the odds of a catch.",
    "vessels": "Number of named vessels behind it; null if the data names none."
}');
