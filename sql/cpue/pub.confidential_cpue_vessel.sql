CREATE OR REPLACE VIEW pub.confidential_cpue_vessel AS
SELECT run.name AS analysis, t.part, t.term, t.vessel, t.effect, t.se, t.records, t.first_year,
    t.last_year
FROM result.latest_run AS run JOIN result.cpue_vessel AS t ON t.run_id = run.id;

CALL ref.describe('pub.confidential_cpue_vessel',
    'One row for each vessel effect. Confidential.', '{
    "part": "catch (the catch rate) or presence (the chance of any catch, in a delta model).",
    "term": "Term of the formula.",
    "vessel": "Identity of the vessel, or of its block of years.",
    "effect": "Effect against the mean of all records, on the log or logit scale.",
    "se": "Standard error of the effect, on the same scale.",
    "records": "Number of records.",
    "first_year": "First year of its records.",
    "last_year": "Last year of its records."
}');
