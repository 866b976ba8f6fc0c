-- The label under which a level of a term is shown: its own, or else its position.
CREATE OR REPLACE FUNCTION ref.level_label(audience text, term text, level text, place bigint)
RETURNS text
LANGUAGE plpgsql STABLE PARALLEL SAFE SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    -- Ranges and groups, whose labels an analysis makes up.
    made_up constant text :=
        '^((lon|lat|pc1) )?([<≥] |[-+.0-9e]+ to )[-+.0-9e]+$|^(rank|cluster) [0-9]+$';
BEGIN
    IF level ~ made_up OR ref.shows_value(audience, term, level) THEN
        RETURN level;
    END IF;
    RETURN 'level ' || place;
END
$$;
