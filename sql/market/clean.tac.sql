-- A TAC's areas add up. An appended TAC adds to the one already there, as an increase within the year would.
CREATE OR REPLACE VIEW clean.tac AS
SELECT c.dataset, t.year, min(t.species) AS species, sum(t.tac_t::numeric)::float8 AS tac_t
FROM raw.tac t JOIN clean.current_slice c USING (slice_id)
GROUP BY c.dataset, t.year, c.key ->> 'species';
