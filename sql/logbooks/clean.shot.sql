-- What the logbook says comes first; what was worked out fills its gaps. Depth is the exception:
-- a chart's depth stands in only where a logbook has no depths at all, so the two are never mixed
-- within a file. `covariates` are the logbook's own, and `mapped` those of `load covariates`.
CREATE OR REPLACE VIEW clean.shot AS
SELECT s.id, s.load_id, s.line, c.dataset, s.shot_id, s.vessel, s.date, s.year, s.month,
    s.lon, s.lat, s.end_lon, s.end_lat,
    CASE WHEN b.has_depth THEN s.depth_m ELSE (p.covariates -> 'depth_m')::float8 END AS depth_m,
    s.duration_h,
    coalesce(s.distance_nm, p.distance_nm) AS distance_nm,
    coalesce(s.period, p.period) AS period,
    coalesce(s.zone, p.zone) AS zone,
    p.ocean, p.end_ocean, p.inland_km, p.axis_km, p.axis_offset_km,
    CASE WHEN p.shot IS NOT NULL THEN ref.cell_id(1, s.lon, s.lat) END AS cell_id,
    s.covariates, coalesce(p.covariates, '{}') AS mapped, p.geom
FROM raw.shot s
    JOIN clean.current_slice c USING (slice_id)
    JOIN raw.logbook b ON b.load_id = s.load_id
    LEFT JOIN raw.shot_place p ON p.shot = s.id;
