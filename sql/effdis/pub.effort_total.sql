CREATE OR REPLACE VIEW pub.effort_total AS
SELECT run.name AS analysis, gear, year, effort_unit, task1_t, unassigned_t, reported_effort,
    raised_effort, raised_lo, raised_hi
FROM result.effort_total JOIN result.latest_run AS run ON run.id = run_id;

CALL ref.describe('pub.effort_total', 'Total effort of all the flags of an analysis in one year.', '{
    "task1_t": "Task I removals of the raising species, tonnes.",
    "unassigned_t": "Task I catch that was given no effort, tonnes.",
    "reported_effort": "Task II effort, in effort_unit.",
    "raised_effort": "Estimated total effort, in effort_unit.",
    "raised_lo": "Lower end of the 95% interval, in effort_unit.",
    "raised_hi": "Upper end of the 95% interval, in effort_unit."
}');
