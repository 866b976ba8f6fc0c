-- A rule's TACs follow from the real index, so they could give away a year that readers lack.
CREATE OR REPLACE VIEW pub.stock_procedure_year WITH (security_barrier) AS
SELECT run.name AS analysis, t.procedure, t.trial, t.year, t.depletion_p10, t.depletion_median,
    t.depletion_p90, t.catch_p10_t, t.catch_median_t, t.catch_p90_t
FROM result.open_run AS run, LATERAL (
    SELECT * FROM result.stock_procedure_year
    WHERE run_id = run.id AND run.withheld_years = '{}'
    OFFSET 0
) AS t;

CALL ref.describe('pub.stock_procedure_year',
    'One row for each harvest rule, robustness trial and future year, over the random draws.', '{
    "procedure": "Name of the harvest rule, as in the analysis file.",
    "trial": "Name of the robustness trial; base for the analysis itself.",
    "depletion_p10": "10th percentile of spawning biomass at the start of the year, as a share of B0.",
    "depletion_median": "Median of spawning biomass at the start of the year, as a share of B0.",
    "depletion_p90": "90th percentile of spawning biomass at the start of the year, as a share of B0.",
    "catch_p10_t": "10th percentile of the catch taken, tonnes; null in the last year.",
    "catch_median_t": "Median of the catch taken, tonnes; null in the last year.",
    "catch_p90_t": "90th percentile of the catch taken, tonnes; null in the last year."
}');
