CREATE OR REPLACE VIEW pub.tac AS
SELECT dataset, year, species, tac_t FROM clean.tac;

CALL ref.describe('pub.tac', 'One row for each species and year with a total allowable catch.', '{
    "year": "Calendar year, or the first year of a fishing season.",
    "tac_t": "Total allowable catch, tonnes."
}');
