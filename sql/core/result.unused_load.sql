-- The layers of areas and the covariates that a run cannot rest on, since its settings never name
-- them. A load of which that is in doubt is not here.
CREATE OR REPLACE VIEW result.unused_load AS
SELECT run.id AS run_id, load.id AS load_id
FROM result.run JOIN raw.load ON load.kind = 'areas'
-- These three layers label every cell and shot.
WHERE load.source NOT IN ('land', 'oceans', 'zones')
    AND strpos(run.settings::text, to_jsonb(load.source)::text) = 0

UNION ALL
SELECT run.id, load.id
FROM result.run JOIN raw.load ON load.kind = 'covariates'
-- The settings may spell a covariate with other punctuation, case or accents than its loaded name.
-- That name has an x put before it if it starts with a digit. Depth can be used without being named.
WHERE run.settings::text !~ '[^ -~]' AND NOT EXISTS (
    SELECT FROM raw.slice
    WHERE load_id = load.id AND (key ->> 'name' = 'depth_m' OR strpos(
        regexp_replace(lower(run.settings::text), '[^a-z0-9]', '', 'g'),
        ltrim(replace(key ->> 'name', '_', ''), 'x')) > 0));
