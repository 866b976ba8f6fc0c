CREATE OR REPLACE VIEW pub.cpue_influence WITH (security_barrier) AS
SELECT run.name AS analysis, t.part, ref.masked(t.term, run.aliases) AS term, t.year, t.influence,
    t.overall_pct, t.trend_pct
FROM result.open_run AS run, LATERAL (
    SELECT * FROM result.cpue_influence
    WHERE run_id = run.id AND year <> ALL (run.withheld_years)
    OFFSET 0
) AS t;

CALL ref.describe('pub.cpue_influence',
    'One row for each term and year: influence (Bentley et al. 2012).', '{
    "part": "catch (the catch rate) or presence (the chance of any catch, in a delta model).",
    "term": "Term of the formula.",
    "influence": "Factor by which the term raised the raw rate (for presence, odds) in the year.",
    "overall_pct": "Mean size of the influence over all years, percent.",
    "trend_pct": "Trend of the influence, percent from one year with records to the next."
}');
