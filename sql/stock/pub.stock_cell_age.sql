CREATE OR REPLACE VIEW pub.stock_cell_age AS
SELECT run.name AS analysis, t.cell, t.age, t.natural_mortality, t.numbers, t.spawning_biomass_t
FROM result.latest_run AS run JOIN result.stock_cell_age AS t ON t.run_id = run.id;

CALL ref.describe('pub.stock_cell_age',
    'One row for each converged cell and age, at the start of the last year fitted.', '{
    "cell": "Number of the grid cell, as in pub.stock_grid.",
    "age": "Age, years; the oldest is a plus group.",
    "natural_mortality": "Natural mortality, per year.",
    "numbers": "Fish, number.",
    "spawning_biomass_t": "Spawning biomass of this age, tonnes."
}');
