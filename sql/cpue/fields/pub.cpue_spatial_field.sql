CREATE OR REPLACE VIEW pub.cpue_spatial_field WITH (security_barrier) AS
SELECT t.id, run.name AS analysis, t.part, t.value, shape.geom
FROM result.open_run AS run, LATERAL (
    SELECT * FROM result.cpue_field_grid
    WHERE run_id = run.id
        AND year IS NULL
        AND ref.is_shown(run.rule, vessels, top_share)
    OFFSET 0
) AS t
    JOIN result.cpue_cell AS shape ON (shape.run_id, shape.cell) = (t.run_id, t.cell);

CALL ref.describe('pub.cpue_spatial_field',
    'The random field that all years share, by cell. Cells with too few vessels are left out.', '{
    "part": "catch (the catch rate) or presence (the chance of any catch, in a delta model).",
    "value": "The field, as a natural logarithm of the catch rate or of the odds of a catch."
}');
