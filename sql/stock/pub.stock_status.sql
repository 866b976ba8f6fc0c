CREATE OR REPLACE VIEW pub.stock_status AS
SELECT run.name AS analysis, t.year, t.spawning_biomass_t, t.depletion, t.lo, t.hi, t.spawning_lo_t,
    t.spawning_hi_t, t.recruits, t.biomass_t, t.catch_t, t.exploitation_rate
FROM result.latest_run AS run JOIN result.stock_status AS t ON t.run_id = run.id;

CALL ref.describe('pub.stock_status',
    'One row for each year of a stock assessment: medians over the weighted grid.', '{
    "spawning_biomass_t": "Spawning biomass at the start of the year, tonnes.",
    "depletion": "Spawning biomass as a share of its unfished level, B0.",
    "lo": "Lower end of the 95% interval of depletion: grid and estimation error together.",
    "hi": "Upper end of the 95% interval of depletion.",
    "spawning_lo_t": "Lower end of the 95% interval of spawning biomass, tonnes.",
    "spawning_hi_t": "Upper end of the 95% interval of spawning biomass, tonnes.",
    "recruits": "Fish of age 0, number.",
    "biomass_t": "Biomass of ages 1 and over at the start of the year, tonnes.",
    "catch_t": "Catch with the assumed overcatch, tonnes; null after the last year fitted.",
    "exploitation_rate": "Catch as a share of biomass_t."
}');
