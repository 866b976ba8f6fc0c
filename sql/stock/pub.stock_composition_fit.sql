CREATE OR REPLACE VIEW pub.stock_composition_fit AS
SELECT run.name AS analysis, t.cell, t.measure, t.fishery, t.year, t.bin, t.sample_size, t.observed,
    t.expected, t.residual
FROM result.latest_run AS run JOIN result.stock_composition_fit AS t ON t.run_id = run.id;

CALL ref.describe('pub.stock_composition_fit',
    'One row for each bin of each age or length sample, in the heaviest cell.', '{
    "cell": "Number of the grid cell, as in pub.stock_grid.",
    "measure": "age or length.",
    "fishery": "Fishery, as named in catch.csv.",
    "bin": "Age in years, or lower edge in cm; the first and last bins hold the tails.",
    "sample_size": "Effective number of fish in the sample.",
    "observed": "Share of the sample, after any age shift.",
    "expected": "Fitted share.",
    "residual": "Pearson residual, in standard deviations; null where under 0.1% is expected."
}');
