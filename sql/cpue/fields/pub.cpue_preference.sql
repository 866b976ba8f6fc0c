CREATE OR REPLACE VIEW pub.cpue_preference WITH (security_barrier) AS
SELECT run.name AS analysis, t.year, t.records, t.preference, t.se, t.advantage
FROM result.open_run AS run, LATERAL (
    SELECT * FROM result.cpue_preference
    WHERE run_id = run.id
        AND year <> ALL (run.withheld_years)
    OFFSET 0
) AS t;

CALL ref.describe('pub.cpue_preference',
    'How the choice of place follows predicted density, in each year of an index from random fields.', '{
    "records": "Number of records within the grid.",
    "preference": "Power of density to which effort per km² is proportional; 0 is fishing at random.",
    "se": "Its standard error, if records are independent.",
    "advantage": "Mean density where the effort was, over the mean of the grid."
}');
