CREATE OR REPLACE VIEW pub.coverage_effort_units AS
SELECT dataset, source, gear, flag, year, ocean, effort_unit,
    count(*) AS strata, sum(effort::numeric)::float8 AS effort
FROM clean.task2
GROUP BY dataset, source, gear, flag, year, ocean, effort_unit;

CALL ref.describe('pub.coverage_effort_units',
    'The Task II strata of one gear, flag, year and ocean that give their effort in one unit.', '{
    "ocean": "atlantic, mediterranean, pacific, indian or land; null for strata without a position.",
    "effort_unit": "Unit of the first effort column as filed; null for strata without one.",
    "strata": "Task II strata, count.",
    "effort": "Reported effort, in effort_unit."
}');
