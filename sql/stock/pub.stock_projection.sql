CREATE OR REPLACE VIEW pub.stock_projection AS
SELECT run.name AS analysis, t.scenario, t.tac_t, t.year, t.spawning_p10_t, t.spawning_p30_t,
    t.spawning_median_t, t.spawning_p90_t, t.depletion_p10, t.depletion_p30, t.depletion_median,
    t.depletion_p90, t.recruits, t.catch_t, t.shortfall_probability
FROM result.latest_run AS run JOIN result.stock_projection AS t ON t.run_id = run.id;

CALL ref.describe('pub.stock_projection',
    'One row for each catch scenario and future year, over the random draws.', '{
    "scenario": "zero catch, current TAC, or the change from it.",
    "tac_t": "Yearly catch from the year of the change, tonnes.",
    "spawning_p10_t": "10th percentile of spawning biomass at the start of the year, tonnes.",
    "spawning_p30_t": "30th percentile of spawning biomass at the start of the year, tonnes.",
    "spawning_median_t": "Median of spawning biomass at the start of the year, tonnes.",
    "spawning_p90_t": "90th percentile of spawning biomass at the start of the year, tonnes.",
    "depletion_p10": "10th percentile of spawning biomass as a share of B0.",
    "depletion_p30": "30th percentile of spawning biomass as a share of B0.",
    "depletion_median": "Median of spawning biomass as a share of B0.",
    "depletion_p90": "90th percentile of spawning biomass as a share of B0.",
    "recruits": "Median number of fish of age 0.",
    "catch_t": "Mean catch taken, tonnes; null in the last year, of which only the start is reached.",
    "shortfall_probability": "Share of draws in which the harvest cap holds the catch under 99% of the TAC."
}');
