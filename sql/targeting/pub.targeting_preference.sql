CREATE OR REPLACE VIEW pub.targeting_preference AS
SELECT run.name AS analysis, t.types, t.vessel_rank, t.block, t.type, t.preference
FROM result.latest_run AS run JOIN result.targeting_preference AS t ON t.run_id = run.id
WHERE run.id IN (
    SELECT run_id FROM result.targeting_preference GROUP BY run_id
    HAVING count(DISTINCT vessel) >= (SELECT min_vessels FROM clean.confidentiality)
);

CALL ref.describe('pub.targeting_preference',
    'Vessel preferences under the chosen fit, without identities or years.', '{
    "types": "Number of targeting types in the fit.",
    "type": "Targeting type, from 1, in order of the species that each favours most.",
    "vessel_rank": "Rank of the vessel by its first preference for type 1.",
    "block": "Which of the vessel''s blocks of years, from 1; each year is a block if preferences drift.",
    "preference": "Share of shots that would be of the type if all types earned the same, 0 to 1."
}');
