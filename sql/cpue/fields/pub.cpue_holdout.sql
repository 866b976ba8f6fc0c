CREATE OR REPLACE VIEW pub.cpue_holdout WITH (security_barrier) AS
SELECT run.name AS analysis, t.fold, t.records, t.not_scored, t.log_likelihood
FROM result.open_run AS run, LATERAL (
    SELECT * FROM result.cpue_holdout
    WHERE run_id = run.id
    OFFSET 0
) AS t;

CALL ref.describe('pub.cpue_holdout',
    'The likelihood of each fold of the records under a refit without it. Higher is better.', '{
    "fold": "Number of the fold, from 1.",
    "records": "Number of records scored.",
    "not_scored": "Number that the other folds could not predict.",
    "log_likelihood": "Sum of the natural logarithms of the predictive densities of their catches."
}');
