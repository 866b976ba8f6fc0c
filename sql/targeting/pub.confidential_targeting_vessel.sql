CREATE OR REPLACE VIEW pub.confidential_targeting_vessel AS
SELECT run.name AS analysis, t.vessel, t.block, t.first_year, t.last_year, t.shots, t.types,
    t.type, t.preference, t.log_fishing_power, t.log_fishing_power_se
FROM result.latest_run AS run JOIN result.targeting_preference AS t ON t.run_id = run.id;

CALL ref.describe('pub.confidential_targeting_vessel',
    'Preference of each vessel and block for each type, under the chosen fit. For analysts only.', '{
    "types": "Number of targeting types in the fit.",
    "type": "Targeting type, from 1, in order of the species that each favours most.",
    "block": "Which of the vessel''s blocks of years, from 1; each year is a block if preferences drift.",
    "preference": "Share of shots that would be of the type if all types earned the same, 0 to 1.",
    "vessel": "Vessel, as the logbook names it; null for the shots that name none.",
    "first_year": "First year of its shots in the block.",
    "last_year": "Last year of its shots in the block.",
    "shots": "Number of those shots.",
    "log_fishing_power": "Effect of the vessel on the natural log of every catch; null without that option.",
    "log_fishing_power_se": "Standard error of that effect."
}');
