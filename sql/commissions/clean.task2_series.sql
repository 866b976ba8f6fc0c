-- What the Task II strata in force share: dataset, fleet, year and units.
-- IS TRUE keeps the test a filter and not two more joins. Past eight tables PostgreSQL plans a
-- query in parts, and a join of effort to catch would then read every catch.
CREATE OR REPLACE VIEW clean.task2_series AS
SELECT * FROM raw.task2_series
WHERE (slice_id IN (SELECT slice_id FROM clean.current_slice WHERE kind = 'task2')) IS TRUE;
