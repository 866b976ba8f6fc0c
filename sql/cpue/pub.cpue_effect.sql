CREATE OR REPLACE VIEW pub.cpue_effect AS
SELECT run.name AS analysis, t.part, t.term, t.position, t.level, t.effect, t.se, t.records
FROM result.latest_run AS run JOIN result.cpue_effect AS t ON t.run_id = run.id
WHERE t.vessels IS NULL OR t.vessels >= (SELECT min_vessels FROM clean.confidentiality);

CALL ref.describe('pub.cpue_effect',
    'One row for each level of each term. Levels with too few vessels are left out.', '{
    "part": "catch (the catch rate) or presence (the chance of any catch, in a delta model).",
    "term": "Term of the formula.",
    "level": "A level, a range of values, or a group of levels ranked by effect (rank 1...).",
    "position": "Order of the level along its axis, from 1.",
    "effect": "Effect against the mean of all records, on the log or logit scale.",
    "se": "Standard error of the effect, on the same scale.",
    "records": "Number of records."
}');
