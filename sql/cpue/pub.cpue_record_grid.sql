-- The rate has a test of its own, since many vessels may fish a cell in which one makes the catch.
CREATE OR REPLACE VIEW pub.cpue_record_grid WITH (security_barrier) AS
SELECT t.id, run.name AS analysis, t.year, make_date(t.year, 1, 1) AS starts_on,
    make_date(t.year, 12, 31) AS ends_on, t.lon, t.lat, t.size_deg, t.records, t.cpue,
    ref.masked(t.unit, run.aliases) AS unit,
    ST_Expand(ST_Point(t.lon, t.lat, 4326), t.size_deg / 2)::geometry(Polygon, 4326) AS geom
FROM result.open_run AS run, LATERAL (
    SELECT id, year, lon, lat, size_deg, records, unit,
        CASE WHEN ref.is_shown(run.rule, vessels_with_catch, top_share_with_catch) THEN cpue END
            AS cpue
    FROM result.cpue_record_grid
    WHERE run_id = run.id AND ref.is_shown(run.rule, vessels, top_share)
        AND year <> ALL (run.withheld_years)
    OFFSET 0
) AS t;

CALL ref.describe('pub.cpue_record_grid',
    'The records of a CPUE index by cell and year. Cells with too few vessels are left out.', '{
    "year": "Calendar year; with year_starts, that in which the fishing year starts.",
    "records": "Number of the shots or Task II strata selected that lie in the cell.",
    "cpue": "Their total catch over their total effort, in unit; null if too few vessels made the catch, or some of it was not measured.",
    "unit": "Unit of cpue."
}');
