-- A row for each fleet, cell-month, species and school type, unpacked from the blocks in which
-- they are stored. A row apiece would take longer to write than the whole analysis takes to run.
CREATE OR REPLACE VIEW result.catch_grid AS
SELECT run_id, first_id + n - 1 AS id, cell_id[(n - 1) / cardinality(species) + 1] AS cell_id,
    year, month, catch_kg[n] AS catch_kg, probability[n] AS probability,
    positive_catch_kg[n] AS positive_catch_kg, cpue[n] AS cpue, se_log[n] AS se_log, flag, fleet,
    species[(n - 1) % cardinality(species) + 1] AS species,
    school[(n - 1) % cardinality(species) + 1] AS school
FROM result.catch_block, generate_series(1, cardinality(catch_kg)) AS n;
