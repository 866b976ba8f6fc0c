CREATE OR REPLACE VIEW pub.coverage_catch_units AS
SELECT dataset, source, gear, flag, year, ocean, catch_basis, count(*) AS strata
FROM clean.task2
GROUP BY dataset, source, gear, flag, year, ocean, catch_basis;

CALL ref.describe('pub.coverage_catch_units',
    'The Task II strata of one gear, flag, year and ocean that give their catch in one way.', '{
    "ocean": "atlantic, mediterranean, pacific, indian or land; null for strata without a position.",
    "catch_basis": "How catch was filed: kg, number, both, none (nothing caught) or withheld (unknown).",
    "strata": "Task II strata, count."
}');
