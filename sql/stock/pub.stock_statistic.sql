CREATE OR REPLACE VIEW pub.stock_statistic AS
SELECT run.name AS analysis, t.position, t.scenario, t.tac_t, t.statistic, t.probability_above_1,
    t.p10, t.p30, t.median, t.p90
FROM result.latest_run AS run JOIN result.stock_statistic AS t ON t.run_id = run.id;

CALL ref.describe('pub.stock_statistic',
    'One row for each scenario and ratio of spawning biomasses.', '{
    "position": "Order of the rows, from 1.",
    "scenario": "history for a ratio of the past; else as in pub.stock_projection.",
    "tac_t": "Yearly catch from the year of the change, tonnes.",
    "statistic": "The ratio, as in B2014/B2004; B0 is the unfished level.",
    "probability_above_1": "Probability that the ratio is above 1.",
    "p10": "10th percentile of the ratio.",
    "p30": "30th percentile of the ratio.",
    "median": "Median of the ratio.",
    "p90": "90th percentile of the ratio."
}');
