-- The fewest vessels that a published logbook cell may have: three, unless the owner has set it.
CREATE OR REPLACE VIEW clean.confidentiality AS
SELECT coalesce(max(min_vessels), 3) AS min_vessels FROM ref.confidentiality;
