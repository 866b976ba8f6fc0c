CREATE OR REPLACE VIEW pub.stock_selectivity AS
SELECT run.name AS analysis, t.cell, t.fishery, t.from_year, t.age, t.selectivity
FROM result.latest_run AS run JOIN result.stock_selectivity AS t ON t.run_id = run.id;

CALL ref.describe('pub.stock_selectivity',
    'One row for each fishery, block of years and age, in the heaviest cell.', '{
    "cell": "Number of the grid cell, as in pub.stock_grid.",
    "fishery": "Fishery, as named in catch.csv.",
    "from_year": "First year of the block.",
    "age": "Age, years; the oldest is a plus group.",
    "selectivity": "Harvest rate as a share of that of the most selected age."
}');
