CREATE OR REPLACE VIEW pub.cpue_retrospective WITH (security_barrier) AS
SELECT run.name AS analysis, t.last_year, t.year, t.value / shown.scale AS value
FROM result.open_run AS run, LATERAL (
    SELECT max(scale) AS scale FROM result.open_index(run.id) WHERE series = 'standardised'
) AS shown, LATERAL (
    SELECT * FROM result.cpue_retrospective
    WHERE run_id = run.id AND year <> ALL (run.withheld_years)
    OFFSET 0
) AS t;

CALL ref.describe('pub.cpue_retrospective',
    'One row for each year of each refit to fewer years.', '{
    "last_year": "Last year of data in the refit.",
    "value": "Relative index, scaled to the full one over their common years, without unit."
}');
