CREATE OR REPLACE VIEW pub.cpue_influence AS
SELECT run.name AS analysis, t.part, t.term, t.year, t.influence, t.overall_pct, t.trend_pct
FROM result.latest_run AS run JOIN result.cpue_influence AS t ON t.run_id = run.id;

CALL ref.describe('pub.cpue_influence',
    'One row for each term and year: influence (Bentley et al. 2012).', '{
    "part": "catch (the catch rate) or presence (the chance of any catch, in a delta model).",
    "term": "Term of the formula.",
    "influence": "Factor by which the term raised the raw rate (for presence, odds) in the year.",
    "overall_pct": "Mean size of the influence over all years, percent.",
    "trend_pct": "Trend of the influence, percent from one year with records to the next."
}');
