-- What a reader is not shown of each published run, as findings. It is empty for other logins.
CREATE OR REPLACE VIEW result.withholding AS
SELECT run.name AS analysis, run.id AS run_id, found.code, found.detail, found.mend, found.years,
    found.share
FROM result.run_rule AS run,
    LATERAL (
        SELECT count(*) AS years, coalesce(max(vessels), 0) AS vessels,
            count(top_share) AS years_with_share,
            array_agg(year ORDER BY year) FILTER (
                WHERE top_share > (run.rule).max_share AND year <> ALL (run.withheld_years)
            ) AS dominated_years
        FROM result.cpue_year WHERE run_id = run.id
    ) AS fleet,
    LATERAL (VALUES
        (run.is_withheld, 'analysis-withheld',
            'No year has enough vessels that fished and that caught each species, so readers are '
            'not shown these results.',
            'Analysts see them. If the data is public, the owner can say so with '
            '`catchgrid db public DATASET`.',
            '{}'::integer[], 1::float8),
        (run.withheld_years <> '{}' AND NOT run.is_withheld, 'years-withheld',
            'Years with too few vessels that fished, or that caught the species, are withheld from '
            'readers, whose series are scaled to the other years.',
            'An analyst has the whole index.',
            run.withheld_years,
            least(cardinality(run.withheld_years)::float8 / nullif(fleet.years, 0), 1)),
        (fleet.dominated_years IS NOT NULL, 'years-dominated',
            'One vessel has most of the shots, effort or catch of some years. Readers see their '
            'index but not their totals or nominal index, which is scaled to the other years.',
            'An analyst has them.',
            fleet.dominated_years, 0),
        (run.audience = 'reader' AND fleet.vessels = 0, 'vessels-unknown',
            'The logbook names no vessels, so readers see the index but no cells, levels or totals.',
            'Name the vessel column in a map, and load it again. If the data is public, the owner '
            'can say so with `catchgrid db public DATASET`.',
            '{}', 0),
        (run.audience = 'reader' AND fleet.vessels > 0 AND fleet.years_with_share = 0
                AND NOT run.is_withheld, 'shares-unknown',
            'The run did not record how much of each figure is one vessel''s, so readers see the '
            'index but no cells, levels or totals.',
            'Run the analysis again.',
            '{}', 0)
    ) AS found (applies, code, detail, mend, years, share)
WHERE (SELECT ref.audience()) = 'reader' AND found.applies
    AND run.id = ANY (ARRAY(SELECT id FROM result.latest_run));
