CREATE OR REPLACE VIEW pub.cpue_year WITH (security_barrier) AS
SELECT run.name AS analysis, t.year, t.records, t.vessels,
    CASE WHEN shown THEN t.catch END AS catch, t.catch_unit,
    CASE WHEN shown THEN t.effort END AS effort,
    ref.masked(t.effort_unit, run.aliases) AS effort_unit,
    CASE WHEN shown OR run.audience <> 'reader' THEN t.zero_share END AS zero_share,
    t.mean_month, t.cells_5deg, t.cells_1deg, t.all_cells_5deg, t.all_cells_1deg
FROM result.open_run AS run, LATERAL (
    SELECT *, ref.is_shown(run.rule, vessels, top_share) AS shown
    FROM result.cpue_year WHERE run_id = run.id AND year <> ALL (run.withheld_years)
    OFFSET 0
) AS t;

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
