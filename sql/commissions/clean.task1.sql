-- Task I in force. Live discards (DL) are not removals.
CREATE OR REPLACE VIEW clean.task1 AS
SELECT load_id, dataset, source, flag, fleet, gear, year::integer, species, region, catch_type,
    catch_type <> 'DL' AS is_removal, tonnes, gear_code, stock, sampling_area, area, line
FROM raw.task1_row JOIN clean.current_slice USING (slice_id);
