CREATE OR REPLACE VIEW pub.load_checks WITH (security_barrier) AS
SELECT shown.id AS load_id, found.kind, found.dataset, shown.file, found.position, found.code,
    found.status, found.status = 'pass' AS passed,
    concat_ws(' ', nullif(own.detail, ''), nullif(said.quoted, ''), nullif(found.mend, ''))
        AS detail,
    found.mend, found.years, found.rows, found.share
FROM clean.open_load AS shown,
    LATERAL (
        SELECT load_check.*, load.kind, load.dataset, load.file
        FROM raw.load_check JOIN raw.load ON load.id = load_id WHERE load_id = shown.id
        OFFSET 0
    ) AS found,
    LATERAL (
        -- The first release did not keep what it quoted apart from its own words.
        SELECT CASE WHEN found.code <> 'unclassified' THEN found.detail
            WHEN shown.is_withheld THEN ''
            ELSE replace(found.detail, found.file, shown.file) END AS detail
    ) AS own,
    LATERAL (
        -- What is quoted from a logbook can name vessels.
        SELECT CASE
            WHEN found.kind <> 'logbook' AND NOT shown.is_withheld
                THEN replace(found.quoted, found.file, shown.file)
            WHEN own.detail = ''
                THEN 'Its text may name vessels, so it is only in pub.confidential_load_checks.'
            WHEN found.quoted = '' THEN ''
            ELSE '(More is in pub.confidential_load_checks.)' END AS quoted
    ) AS said;

CALL ref.describe('pub.load_checks',
    'One row for each finding of a load, without what it quotes from a logbook.', '{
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
