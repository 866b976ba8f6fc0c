CREATE OR REPLACE VIEW pub.axis WITH (security_barrier) AS
SELECT load_id AS id, dataset, length_km, smooth_km, geom FROM clean.axis
WHERE dataset NOT IN (SELECT ref.hidden_datasets());

CALL ref.describe('pub.axis', 'The along-coast axis of each dataset that has one.', '{
    "length_km": "Length on the ellipsoid, kilometres.",
    "smooth_km": "Scale at which the line was smoothed, kilometres; null if it was not."
}');
