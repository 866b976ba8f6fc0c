CREATE OR REPLACE VIEW pub.checks AS
SELECT run.name AS analysis, run.id AS run_id, found.position, found.subject, found.name,
    found.status, found.status = 'pass' AS passed, found.detail
FROM result.latest_run AS run JOIN result.run_check AS found ON found.run_id = run.id;

CALL ref.describe('pub.checks', 'One row for each check, fallback or warning of an analysis.', '{
    "position": "Order in which the run made its checks, from 1.",
    "subject": "What was checked: a flag, species, year or model.",
    "name": "The check.",
    "status": "pass, warn or fail.",
    "passed": "Whether the status is pass.",
    "detail": "What was found and what to do about it."
}');
