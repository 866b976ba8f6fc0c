-- The years of each published effort run, as result.effort_month has its months.
CREATE OR REPLACE VIEW result.effort_year AS
SELECT run_id, run.name AS analysis, gear, effort_unit, year,
    make_date(year, 1, 1) AS starts_on, make_date(year, 12, 31) AS ends_on
FROM result.effort_month JOIN result.latest_run AS run ON run.id = run_id
GROUP BY run_id, run.name, gear, effort_unit, year;
