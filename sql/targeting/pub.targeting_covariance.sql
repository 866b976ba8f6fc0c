CREATE OR REPLACE VIEW pub.targeting_covariance AS
SELECT run.name AS analysis, t.types, t.species, t.year, t.other_year, t.covariance
FROM result.latest_run AS run JOIN result.targeting_covariance AS t ON t.run_id = run.id;

CALL ref.describe('pub.targeting_covariance',
    'Covariance of the index in pub.cpue_index, for each fit, species and pair of years.', '{
    "types": "Number of targeting types in the fit.",
    "other_year": "The other calendar year of the pair.",
    "covariance": "Covariance of the natural logarithms of the two values."
}');
