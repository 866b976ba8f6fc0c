-- The owner's thresholds: the fewest vessels behind a published figure, and the most of it that one
-- vessel may make up. The defaults are judgements. At 85%, a figure is within a fifth of the
-- vessel's own.
CREATE OR REPLACE VIEW clean.confidentiality AS
SELECT coalesce(max(min_vessels), 3) AS min_vessels, coalesce(max(max_share), 0.85) AS max_share
FROM ref.confidentiality;
