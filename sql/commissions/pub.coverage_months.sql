CREATE OR REPLACE VIEW pub.coverage_months AS
SELECT dataset, source, gear, flag, year,
    CASE WHEN first_month = last_month THEN first_month END AS month,
    count(*) AS strata, count(effort) AS strata_with_effort
FROM clean.task2
GROUP BY 1, 2, 3, 4, 5, 6;

CALL ref.describe('pub.coverage_months', 'The Task II strata of one gear and flag in one month.', '{
    "month": "Month, 1 to 12; null for the strata filed by quarter, half-year or year.",
    "strata": "Task II strata, count.",
    "strata_with_effort": "Those that give an effort, count."
}');
