CREATE OR REPLACE VIEW pub.stock_cell_year AS
SELECT run.name AS analysis, t.cell, t.year, t.spawning_biomass_t, t.depletion, t.recruits,
    t.recruitment_deviation
FROM result.latest_run AS run JOIN result.stock_cell_year AS t ON t.run_id = run.id;

CALL ref.describe('pub.stock_cell_year',
    'One row for each converged cell and year.', '{
    "cell": "Number of the grid cell, as in pub.stock_grid.",
    "spawning_biomass_t": "Spawning biomass at the start of the year, tonnes.",
    "depletion": "Spawning biomass as a share of B0.",
    "recruits": "Fish of age 0, number.",
    "recruitment_deviation": "Natural logarithm of recruits over the median of the stock-recruitment curve."
}');
