-- What the logbook says comes first; what was worked out fills its gaps. Depth is the exception:
-- a chart's depth stands in only where a logbook has no depths at all, so the two are never mixed
-- within a file. `covariates` are the logbook's own, and `mapped` those of `load covariates`.
CREATE OR REPLACE VIEW clean.shot AS
SELECT s.id, s.load_id, s.line, c.dataset, s.shot_id,
    coalesce(vessel.name, s.vessel) AS vessel, s.date, s.year, s.month,
    -- Such a shot has been moved into its rectangle's sea, if the centre is on land.
    CASE WHEN p.by_rectangle THEN ST_X(p.geom) ELSE s.lon END AS lon,
    CASE WHEN p.by_rectangle THEN ST_Y(p.geom) ELSE s.lat END AS lat,
    s.end_lon, s.end_lat,
    CASE WHEN b.has_depth THEN s.depth_m ELSE (p.covariates -> 'depth_m')::float8 END AS depth_m,
    s.duration_h,
    coalesce(s.distance_nm, p.distance_nm) AS distance_nm,
    coalesce(s.period, p.period) AS period,
    coalesce(zone.name, s.zone, p.zone) AS zone,
    p.ocean, p.end_ocean, p.inland_km, p.axis_km, p.axis_offset_km,
    CASE WHEN p.shot IS NOT NULL THEN ref.cell_id(1, s.lon, s.lat) END AS cell_id,
    s.covariates, coalesce(p.covariates, '{}') AS mapped, p.geom,
    coalesce(s.trip, s.covariates ->> 'trip') AS trip,
    coalesce(p.by_rectangle, false) AS by_rectangle, s.start_hour
FROM raw.shot s
    JOIN clean.current_slice c USING (slice_id)
    JOIN raw.logbook b ON b.load_id = s.load_id
    LEFT JOIN raw.shot_place p ON p.shot = s.id
    LEFT JOIN clean.logbook_name vessel
        ON (vessel.dataset, vessel.field, vessel.spelling) = (c.dataset, 'vessel', s.vessel)
    LEFT JOIN clean.logbook_name zone
        ON (zone.dataset, zone.field, zone.spelling) = (c.dataset, 'zone', s.zone);
