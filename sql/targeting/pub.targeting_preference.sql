-- Each row is of one vessel, so a reader has none unless one vessel may stand alone.
CREATE OR REPLACE VIEW pub.targeting_preference WITH (security_barrier) AS
SELECT run.name AS analysis, t.types, t.vessel_rank, t.block, t.type, t.preference
FROM result.open_run AS run, LATERAL (
    SELECT * FROM result.targeting_preference
    WHERE run_id = run.id AND ref.is_shown(run.rule, CASE WHEN run.audience = 'reader' THEN 1 ELSE (
        SELECT count(DISTINCT vessel) FROM result.targeting_preference WHERE run_id = run.id
    ) END, 1)
    OFFSET 0
) AS t;

CALL ref.describe('pub.targeting_preference',
    'Vessel preferences under the chosen fit, without identities or years. Empty for readers.', '{
    "types": "Number of targeting types in the fit.",
    "type": "Targeting type, from 1, in order of the species that each favours most.",
    "vessel_rank": "Rank of the vessel by its first preference for type 1.",
    "block": "Which of the vessel''s blocks of years, from 1; each year is a block if preferences drift.",
    "preference": "Share of shots that would be of the type if all types earned the same, 0 to 1."
}');
