-- The species that each logbook in force reports, caught or not.
CREATE OR REPLACE VIEW clean.logbook_species AS
SELECT l.load_id, l.dataset, named.species
FROM raw.logbook b JOIN clean.current_load l USING (load_id), unnest(b.species) AS named (species);
