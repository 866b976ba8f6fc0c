CREATE OR REPLACE VIEW pub.effort_conversions AS
SELECT run.name AS analysis, flag, from_unit, to_unit, factor, se_log, source, strata
FROM result.effort_conversion JOIN result.latest_run AS run ON run.id = run_id;

CALL ref.describe('pub.effort_conversions', 'How one effort unit of one flag was converted.', '{
    "from_unit": "Unit in which the effort was filed.",
    "to_unit": "Unit of the analysis.",
    "factor": "Amount of to_unit in one from_unit; null if none was found, and the strata then show only where the fleet was.",
    "se_log": "Standard error of the natural logarithm of the factor.",
    "source": "settings, paired units, catch rates nearby, length of a day, other flags'' paired units, or none.",
    "strata": "Number of strata on which the factor rests."
}');
