-- The coverage tables in force, by year: the effort that a commission publishes, and all that it has.
CREATE OR REPLACE VIEW clean.effort_coverage AS
SELECT load_id, dataset, source, gear, year::integer, effort_unit,
    sum(published_effort::numeric)::float8 AS published_effort,
    sum(whole_effort::numeric)::float8 AS whole_effort
FROM raw.effort_coverage JOIN clean.current_slice USING (slice_id)
GROUP BY 1, 2, 3, 4, 5, 6;
