CREATE OR REPLACE VIEW pub.stock_reference_point AS
SELECT run.name AS analysis, t.position, t.quantity, t.unit, t.median, t.p10, t.p90
FROM result.latest_run AS run JOIN result.stock_reference_point AS t ON t.run_id = run.id;

CALL ref.describe('pub.stock_reference_point',
    'One row for each reference point. Percentiles span the cells, not the error within each.', '{
    "position": "Order of the rows, from 1.",
    "quantity": "B is spawning biomass, B0 its unfished level, U the exploitation rate.",
    "unit": "Unit of the percentiles.",
    "median": "Median, in the unit of the row.",
    "p10": "10th percentile, in the unit of the row.",
    "p90": "90th percentile, in the unit of the row."
}');
