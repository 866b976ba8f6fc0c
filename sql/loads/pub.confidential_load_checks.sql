CREATE OR REPLACE VIEW pub.confidential_load_checks AS
SELECT found.load_id, load.kind, load.dataset, load.file, found.position, found.code, found.status,
    found.status = 'pass' AS passed,
    concat_ws(' ', nullif(found.detail, ''), nullif(found.quoted, ''), nullif(found.mend, ''))
        AS detail,
    found.mend, found.years, found.rows, found.share
FROM raw.load_check AS found JOIN raw.load ON load.id = found.load_id;

CALL ref.describe('pub.confidential_load_checks',
    'One row for each finding of a load, with what it quotes from a logbook.', '{
    "kind": "Kind of the load, as in pub.loads.",
    "file": "Name of the file.",
    "position": "Order in which the load made its findings, from 1.",
    "code": "The cause. It stays the same between releases, while the wording may change.",
    "status": "warn, or pass for a remark on how the file was read.",
    "passed": "Whether the status is pass.",
    "detail": "What was found and what to do about it.",
    "mend": "What to do about it.",
    "years": "Years that it touches; empty if it is not about particular years.",
    "rows": "Rows that it touches, count; empty if it is about the whole file.",
    "share": "Share of the rows of the file that it touches, 0 to 1."
}');
