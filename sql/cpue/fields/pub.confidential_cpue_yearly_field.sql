CREATE OR REPLACE VIEW pub.confidential_cpue_yearly_field AS
SELECT t.id, run.name AS analysis, t.part, t.year, make_date(t.year, 1, 1) AS starts_on,
    make_date(t.year, 12, 31) AS ends_on, t.vessels, t.value, shape.geom
FROM result.latest_run AS run JOIN result.cpue_field_grid AS t ON t.run_id = run.id
    JOIN result.cpue_cell AS shape ON (shape.run_id, shape.cell) = (t.run_id, t.cell)
WHERE t.year IS NOT NULL;

CALL ref.describe('pub.confidential_cpue_yearly_field',
    'The spatiotemporal field, in every cell and year. Confidential.', '{
    "part": "catch (the catch rate) or presence (the chance of any catch, in a delta model).",
    "value": "The field, as a natural logarithm of the catch rate or of the odds of a catch.",
    "vessels": "Number of named vessels behind it; null if the data names none."
}');
