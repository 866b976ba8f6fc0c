CREATE OR REPLACE VIEW pub.cpue_year AS
SELECT run.name AS analysis, t.year, t.records, t.vessels,
    CASE WHEN shown THEN t.catch END AS catch, t.catch_unit,
    CASE WHEN shown THEN t.effort END AS effort, t.effort_unit,
    t.zero_share, t.mean_month, t.cells_5deg, t.cells_1deg, t.all_cells_5deg, t.all_cells_1deg
FROM result.latest_run AS run JOIN result.cpue_year AS t ON t.run_id = run.id,
    clean.confidentiality, coalesce(t.vessels >= min_vessels, true) AS shown;

CALL ref.describe('pub.cpue_year', 'One row for each year of the records behind a CPUE index.', '{
    "records": "Number of shots or Task II strata selected.",
    "vessels": "Number of vessels; null if the data names none.",
    "catch": "Total of the measured catches, in catch_unit; null in a year with none, or too few vessels.",
    "catch_unit": "kg or number.",
    "effort": "Total effort, in effort_unit; null in a year with too few vessels.",
    "effort_unit": "The measure of effort: duration_h, distance_nm, hooks, records...",
    "zero_share": "Share of the records without catch of the species, 0 to 1.",
    "mean_month": "Mean month of the records, 0.5 to 12.5; for a seasonal fishery, a circular mean.",
    "cells_5deg": "Number of 5° cells fished by the selected records.",
    "cells_1deg": "Number of 1° cells fished by them; null if the data is coarser.",
    "all_cells_5deg": "Number of 5° cells before core vessels or targeting narrowed the records.",
    "all_cells_1deg": "Number of 1° cells before that; null if the data is coarser."
}');
