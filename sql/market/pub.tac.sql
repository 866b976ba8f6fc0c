CREATE OR REPLACE VIEW pub.tac WITH (security_barrier) AS
SELECT dataset, year, species, tac_t FROM clean.tac
WHERE dataset NOT IN (SELECT ref.hidden_datasets());

CALL ref.describe('pub.tac', 'One row for each species and year with a total allowable catch.', '{
    "year": "Calendar year, or the first year of a fishing season.",
    "tac_t": "Total allowable catch, tonnes."
}');
