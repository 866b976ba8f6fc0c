-- How the rule falls on each run that this session is shown.
--   audience, rule    for ref.level_label and ref.is_shown; 'public' unless it read a confidential
--                     logbook itself
--   aliases           for ref.masked
--   withheld_years    the years that the session is not shown
--   is_withheld       whether those are all of its years
--   is_confidential   whether it rests on a confidential logbook at all
-- As a barrier, the view works these out once for a run, and not for each row that it is joined to.
CREATE OR REPLACE VIEW result.run_rule WITH (security_barrier) AS
SELECT run.id, run.name, run.dataset, own.audience, ref.rule_for(own.audience) AS rule,
    result.aliases(asking.audience, sources) AS aliases, withheld.years AS withheld_years,
    withheld.years <> '{}' AND run.id = ANY (sources) AND NOT EXISTS (
        SELECT FROM result.cpue_year WHERE run_id = run.id AND year <> ALL (withheld.years)
    ) AS is_withheld,
    sources <> '{}' AS is_confidential
FROM result.run,
    (SELECT ref.audience() AS audience OFFSET 0) AS asking,
    result.confidential_runs(run.id) AS sources,
    LATERAL (
        SELECT CASE WHEN run.id = ANY (sources) THEN asking.audience ELSE 'public' END AS audience
    ) AS own,
    LATERAL (
        SELECT CASE WHEN asking.audience = 'reader' THEN result.withheld_years(run.id, sources)
            ELSE '{}' END AS years
        OFFSET 0
    ) AS withheld
WHERE run.id NOT IN (SELECT result.hidden_runs());
