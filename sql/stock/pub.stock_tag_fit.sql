CREATE OR REPLACE VIEW pub.stock_tag_fit AS
SELECT run.name AS analysis, t.cell, t.release_year, t.release_age, t.tagger, t.year, t.observed,
    t.expected, t.residual
FROM result.latest_run AS run JOIN result.stock_tag_fit AS t ON t.run_id = run.id;

CALL ref.describe('pub.stock_tag_fit',
    'One row for each tag release set and year of return, in the heaviest cell.', '{
    "cell": "Number of the grid cell, as in pub.stock_grid.",
    "release_year": "Year of release.",
    "release_age": "Age at release, years.",
    "tagger": "Group of taggers.",
    "year": "Year of recapture.",
    "observed": "Fish with a tag returned, number.",
    "expected": "Fitted number.",
    "residual": "Standardised residual; null where under half a fish is expected."
}');
