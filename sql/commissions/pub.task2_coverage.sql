CREATE OR REPLACE VIEW pub.task2_coverage AS
SELECT source, gear, year, effort_unit, published_effort, whole_effort, dataset, load_id
FROM clean.effort_coverage;

CALL ref.describe('pub.task2_coverage', 'One row for each gear and year of the coverage tables that WCPFC publishes with its Task II.', '{
    "published_effort": "Effort in the cells that are published, in effort_unit.",
    "whole_effort": "Effort in all cells, with those that are withheld, in effort_unit."
}');
