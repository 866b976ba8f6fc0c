CREATE OR REPLACE VIEW pub.confidential_rejected_rows AS
SELECT rejected.load_id, load.kind, load.dataset, rejected.file, rejected.line, rejected.reason,
    rejected.text
FROM raw.rejected_row rejected JOIN raw.load ON load.id = rejected.load_id;

CALL ref.describe('pub.confidential_rejected_rows', 'One row for each bad row that a load kept aside.', '{
    "kind": "Kind of the load.",
    "file": "File, and the sheet or member within it.",
    "line": "Line of the file, or row of the sheet.",
    "reason": "The value that is wrong, and what it should be.",
    "text": "The row as filed, as CSV."
}');
