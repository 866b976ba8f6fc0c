-- The thresholds that hold for an audience. That of a public dataset is 'public'. Without a
-- max_share, only what is known to have too few vessels is withheld. An owner who lets one vessel
-- stand alone has no use for a limit on its share.
CREATE OR REPLACE FUNCTION ref.rule_for(audience text) RETURNS clean.confidentiality
LANGUAGE sql STABLE PARALLEL SAFE SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
    SELECT CASE WHEN audience = 'public' THEN 0 ELSE min_vessels END,
        CASE WHEN audience <> 'reader' THEN NULL WHEN min_vessels = 1 THEN 1 ELSE max_share END
    FROM clean.confidentiality
$$;
