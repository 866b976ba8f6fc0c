CREATE OR REPLACE VIEW pub.effort_annual AS
SELECT run.name AS analysis, flag, fleet, gear, year, effort_unit, task1_t, task2_t, coverage,
    reported_effort, converted_effort, raised_effort, raised_lo, raised_hi, unassigned_t,
    basis, warning, implied_effort, places
FROM result.effort_annual JOIN result.latest_run AS run ON run.id = run_id;

CALL ref.describe('pub.effort_annual', 'Total effort of one flag, or fleet, in one year.', '{
    "fleet": "Fleet code or group name; null where the flag is raised as a whole.",
    "task1_t": "Task I removals of the raising species, tonnes.",
    "task2_t": "Task II catch of the raising species in strata with usable effort, tonnes; modelled where the filed catch is unknown or implausible.",
    "coverage": "task2_t over task1_t, a ratio that can exceed 1; null without Task I.",
    "reported_effort": "Task II effort, in effort_unit.",
    "converted_effort": "The part of reported_effort that was filed in another unit, in effort_unit.",
    "raised_effort": "Estimated total effort, in effort_unit; null if none could be assigned.",
    "raised_lo": "Lower end of the 95% interval, in effort_unit.",
    "raised_hi": "Upper end of the 95% interval, in effort_unit.",
    "unassigned_t": "Task I catch (or without it Task II catch) that was given no effort, tonnes; see pub.effort_unassigned.",
    "basis": "What most of the added effort rests on: reported (none added), raked, beare2015, other_years, other_fleets or unassigned.",
    "warning": "What to know before using the row; null if nothing.",
    "implied_effort": "Where filed effort is doubted, the total with that effort replaced by what its catch implies at the usual catch rate, in effort_unit; otherwise null.",
    "places": "What the cells of most of the added effort rest on: task2 (raised from that year), or for borrowed effort task2_same_year, task2_other_years, catdis, catdis_other_years, home_waters, other_fleets, task1_areas or bounds; null if none was added."
}');
