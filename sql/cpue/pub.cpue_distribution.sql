CREATE OR REPLACE VIEW pub.cpue_distribution WITH (security_barrier) AS
SELECT run.name AS analysis, t.part, ref.masked(t.term, run.aliases) AS term, t.position,
    ref.level_label(run.audience, t.term, t.level, t.position) AS level, t.year, t.records, t.share
FROM result.open_run AS run, LATERAL (
    SELECT * FROM result.cpue_distribution
    WHERE run_id = run.id AND ref.is_shown(run.rule, vessels, top_share)
        AND year <> ALL (run.withheld_years)
    OFFSET 0
) AS t;

CALL ref.describe('pub.cpue_distribution',
    'One row for each year and level of each term. Rows with too few vessels are left out.', '{
    "part": "catch (the catch rate) or presence (the chance of any catch, in a delta model).",
    "term": "Term of the formula.",
    "level": "A level, a range of values, or a group of levels ranked by effect (rank 1...).",
    "position": "Order of the level along its axis, from 1.",
    "records": "Number of records.",
    "share": "Share of the records of the year, 0 to 1."
}');
