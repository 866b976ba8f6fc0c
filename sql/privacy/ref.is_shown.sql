-- The rule for figures: whether to show one that has so many vessels behind it, the largest of
-- which makes up top_share of it. Either is null if it is not known.
CREATE OR REPLACE FUNCTION ref.is_shown(
    rule clean.confidentiality, vessels bigint, top_share float8
) RETURNS boolean
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE WHEN (rule).max_share IS NULL THEN coalesce(vessels >= (rule).min_vessels, true)
    ELSE coalesce(vessels >= (rule).min_vessels, false)
        AND coalesce(top_share, 1) <= (rule).max_share END;
