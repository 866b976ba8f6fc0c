CREATE OR REPLACE VIEW pub.cpue_distribution AS
SELECT run.name AS analysis, t.part, t.term, t.position, t.level, t.year, t.records, t.share
FROM result.latest_run AS run JOIN result.cpue_distribution AS t ON t.run_id = run.id
WHERE t.vessels IS NULL OR t.vessels >= (SELECT min_vessels FROM clean.confidentiality);

CALL ref.describe('pub.cpue_distribution',
    'One row for each year and level of each term. Rows with too few vessels are left out.', '{
    "part": "catch (the catch rate) or presence (the chance of any catch, in a delta model).",
    "term": "Term of the formula.",
    "level": "A level, a range of values, or a group of levels ranked by effect (rank 1...).",
    "position": "Order of the level along its axis, from 1.",
    "records": "Number of records.",
    "share": "Share of the records of the year, 0 to 1."
}');
