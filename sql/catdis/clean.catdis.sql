-- CATDIS in force. The yearly and the quarterly file hold the same catch, so where --append has
-- put both in force, a species' quarters take the place of its year.
CREATE OR REPLACE VIEW clean.catdis AS
WITH in_force AS NOT MATERIALIZED (
    SELECT * FROM raw.catdis_row JOIN clean.current_slice USING (slice_id)
), by_quarter AS (
    SELECT DISTINCT dataset, flag, gear, year, species FROM in_force WHERE quarter IS NOT NULL
)
SELECT load_id, dataset, source, flag, fleet, gear, year::integer, quarter::integer, species, school,
    stock, sampling_area, cell_id, tonnes, line
FROM in_force
WHERE NOT EXISTS (
    SELECT FROM by_quarter
    WHERE in_force.quarter IS NULL
        AND (by_quarter.dataset, by_quarter.flag, by_quarter.gear, by_quarter.year, by_quarter.species)
            = (in_force.dataset, in_force.flag, in_force.gear, in_force.year, in_force.species));
