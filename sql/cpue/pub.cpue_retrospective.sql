CREATE OR REPLACE VIEW pub.cpue_retrospective AS
SELECT run.name AS analysis, t.last_year, t.year, t.value
FROM result.latest_run AS run JOIN result.cpue_retrospective AS t ON t.run_id = run.id;

CALL ref.describe('pub.cpue_retrospective',
    'One row for each year of each refit to fewer years.', '{
    "last_year": "Last year of data in the refit.",
    "value": "Relative index, scaled to the full one over their common years, without unit."
}');
