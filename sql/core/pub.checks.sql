CREATE OR REPLACE VIEW pub.checks WITH (security_barrier) AS
SELECT analysis, run_id, position, subject, name, status, status = 'pass' AS passed,
    concat_ws(' ', nullif(detail, ''), nullif(mend, '')) AS detail,
    code, origin, load_id, mend, years, rows, share
FROM result.open_finding;

CALL ref.describe('pub.checks',
    'One row for each finding of an analysis: its own checks, and warnings about its inputs.', '{
    "position": "Order in which the run made its checks, from 1; empty for a stale result.",
    "subject": "What was checked: a flag, species, year, model or load.",
    "name": "The check.",
    "status": "pass, warn or fail.",
    "passed": "Whether the status is pass.",
    "detail": "What was found and what to do about it.",
    "code": "The cause. It stays the same between releases, while the wording may change.",
    "origin": "run; load or analysis, for a warning of an input; stale, if an input has changed.",
    "load_id": "Number of the load that it is about, as in pub.loads, if it is about one.",
    "mend": "What to do about it.",
    "years": "Years that it touches; empty if it is not about particular years.",
    "rows": "Rows or records that it touches, count, where they can be counted.",
    "share": "Share of the result that it touches, 0 to 1; for a load, of the records of its kind."
}');
