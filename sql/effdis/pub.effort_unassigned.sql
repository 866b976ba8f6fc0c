CREATE OR REPLACE VIEW pub.effort_unassigned AS
SELECT run.name AS analysis, flag, fleet, year, region, tonnes, reason
FROM result.effort_unassigned JOIN result.latest_run AS run ON run.id = run_id;

CALL ref.describe('pub.effort_unassigned', 'Catch to which no effort could be assigned: that of Task I or, where there is none, of Task II.', '{
    "fleet": "Fleet code or group name; null where the flag is raised as a whole.",
    "region": "atlantic or mediterranean; null for other commissions than ICCAT.",
    "tonnes": "Catch of the raising species, tonnes.",
    "reason": "Why it has no effort."
}');
