-- Roles without a login, to which `catchgrid db add-user` joins people. Where the owner may not
-- create roles the database still works, and `catchgrid db check` says what is missing.
DO $$
DECLARE
    name text;
BEGIN
    FOREACH name IN ARRAY ARRAY['catchgrid_reader', 'catchgrid_analyst', 'catchgrid_loader'] LOOP
        BEGIN
            IF to_regrole(name) IS NULL THEN
                EXECUTE format('CREATE ROLE %I NOLOGIN', name);
            END IF;
        EXCEPTION WHEN insufficient_privilege OR duplicate_object OR unique_violation THEN
            NULL;
        END;
    END LOOP;
END
$$;
