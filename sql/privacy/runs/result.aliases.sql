-- The texts that some runs have from their logbooks and that an audience is not shown, as
-- ref.masked takes them: first a pattern that finds them all, and then each of them. Null if none.
CREATE OR REPLACE FUNCTION result.aliases(audience text, runs integer[]) RETURNS text[]
LANGUAGE plpgsql STABLE PARALLEL SAFE SECURITY DEFINER
SET search_path = pg_catalog, pg_temp SET jit = off SET standard_conforming_strings = on AS $$
DECLARE
    -- A number or a short value is also part of ordinary sentences, so it is masked only where
    -- it stands as in a rule or a comparison.
    as_compared constant text := '(?<=(?:is|not|or|least|most|above|below|,) |[=!]= ?|["''])';
BEGIN
    IF audience IN ('analyst', 'public') OR runs = '{}' THEN
        RETURN NULL;
    END IF;
    RETURN (
        WITH logbook AS (
            SELECT covariates, species FROM raw.logbook JOIN raw.load ON load.id = load_id
            WHERE dataset IN (SELECT dataset FROM result.run WHERE id = ANY (runs))
        ), used AS MATERIALIZED (
            SELECT of_column, value FROM result.run, result.setting_texts(settings)
            WHERE id = ANY (runs)
            UNION
            SELECT unnest(covariates), NULL FROM logbook
        ), secret AS (
            SELECT unnest(ARRAY[of_column, lower(of_column)]) AS words, false AS is_short
            FROM used
            WHERE audience = 'reader' AND EXISTS (
                SELECT FROM unnest(ref.words(of_column)) AS word
                WHERE (ref.word_kind(word) = 'unknown' OR word ~ '^[0-9]{3}')
                    -- A species is published, and so are columns such as kg_FLT.
                    AND lower(substring(of_column FROM '^(?:kg|n|cpue|has|other)_(.*)|$'))
                        IN (SELECT lower(unnest(species)) FROM logbook) IS NOT TRUE)
            UNION
            SELECT unnest(ARRAY[value, regexp_replace(value, '^([0-9]+)\.0$', '\1')]),
                length(value) <= 3 OR value ~ '^[-.0-9]+$'
            FROM used WHERE value <> '' AND NOT ref.shows_value(audience, of_column, value)
        ), listed AS (
            SELECT words, CASE WHEN is_short THEN as_compared ELSE '' END
                || regexp_replace(words, '([!-/:-@[-`{-~])', '\\\1', 'g') AS pattern
            FROM secret
        )
        -- The order of digests numbers them without a hint of their first letters.
        SELECT format('(?<![0-9A-Za-z_])(?:%s)(?![0-9A-Za-z_])', string_agg(pattern, '|'))
            || array_agg(words ORDER BY md5(lower(words)), words)
        FROM listed HAVING count(*) > 0);
END
$$;
