-- Whom the open views are answering:
--   'analyst'  a login that may read the shots themselves: an analyst, a loader or the owner;
--   'unnamed'  such a login, writing a file that is to name no vessel;
--   'reader'   anybody else.
-- A session can ask for less with `SET catchgrid.audience`, and never for more.
-- current_user would be the owner here and in the published functions, so it is not used.
CREATE OR REPLACE FUNCTION ref.audience() RETURNS text
LANGUAGE plpgsql STABLE PARALLEL RESTRICTED SECURITY DEFINER
SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    login name := coalesce(nullif(current_setting('role'), 'none'), session_user);
    asked text := current_setting('catchgrid.audience', true);
BEGIN
    IF NOT has_table_privilege(login, 'pub.confidential_shot', 'SELECT') THEN
        RETURN 'reader';
    END IF;
    RETURN CASE WHEN asked IN ('reader', 'unnamed') THEN asked ELSE 'analyst' END;
END
$$;
