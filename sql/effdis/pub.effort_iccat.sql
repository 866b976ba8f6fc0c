-- The column names and their order are those of ICCAT's published EFFDIS file.
CREATE OR REPLACE VIEW pub.effort_iccat AS
WITH quarterly AS (
    SELECT analysis, flag, fleet, year, (month + 2) / 3 AS quarter,
        floor(lon / 5) * 5 + 2.5 AS lon, floor(lat / 5) * 5 + 2.5 AS lat,
        sum(reported_effort::numeric)::float8 AS reported,
        sum(raised_effort::numeric)::float8 AS raised
    FROM pub.effort_grid
    GROUP BY 1, 2, 3, 4, 5, 6, 7
)
SELECT analysis,
    row_number() OVER (PARTITION BY analysis ORDER BY year, flag, fleet, quarter, lon, lat)
        AS "RecID",
    year AS "YearC", year / 10 * 10 AS "Decade", flag AS "FlagName",
    coalesce(fleet, flag) AS "FleetCode", NULL::float8 AS "ReportedCoverageRatio",
    quarter AS "ByQuarter", lon AS "xLon5", lat AS "yLat5", reported AS "ReportedEffort",
    reported / nullif(raised, 0) AS "EstimatedCoverageRatio", raised - reported AS "ImputedEffort",
    raised AS "TotalEstimatedEffort"
FROM quarterly;

CALL ref.describe('pub.effort_iccat',
    'Effort by flag, quarter and 5 degree cell, in the layout of the EFFDIS file of ICCAT.', '{
    "RecID": "Number of the row within the analysis.",
    "YearC": "Calendar year.",
    "Decade": "First year of the decade.",
    "FlagName": "Code of the flag. The export writes its name, from pub.flag_names.",
    "FleetCode": "Fleet code or group name, or the flag code where the flag is raised as a whole.",
    "ReportedCoverageRatio": "Logbook coverage stated by the flag, percent; always null, as Task II files lack it.",
    "ByQuarter": "Quarter of the year, 1 to 4.",
    "xLon5": "Longitude of the cell centre, degrees east.",
    "yLat5": "Latitude of the cell centre, degrees north.",
    "ReportedEffort": "Task II effort, in the effort unit of the analysis.",
    "EstimatedCoverageRatio": "ReportedEffort over TotalEstimatedEffort, a ratio.",
    "ImputedEffort": "Effort added by raising, in the effort unit of the analysis.",
    "TotalEstimatedEffort": "Estimated total effort, in the effort unit of the analysis."
}');
