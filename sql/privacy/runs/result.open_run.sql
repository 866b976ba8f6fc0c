-- The published runs whose results this session is shown, with the columns of result.run_rule.
-- Every open view of results that may rest on a logbook starts from here.
CREATE OR REPLACE VIEW result.open_run WITH (security_barrier) AS
SELECT id, name, dataset, audience, rule, aliases, withheld_years, is_confidential
FROM result.run_rule
WHERE id = ANY (ARRAY(SELECT id FROM result.latest_run)) AND NOT is_withheld;
