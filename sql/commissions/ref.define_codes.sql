-- Add to a list of ref.code. Entries are parted by semicolons or line ends. Each is a code and then,
-- after commas, its other spellings. Spellings that a user has added stay.
CREATE OR REPLACE PROCEDURE ref.define_codes(of_list text, entries text, factor float8 = 1)
LANGUAGE sql AS $$
    INSERT INTO ref.code AS old (list, spelling, code, factor)
    SELECT DISTINCT of_list, ref.code_key(spelling), trim(split_part(entry, ',', 1)),
        define_codes.factor
    FROM regexp_split_to_table(entries, '[;\n]') AS entry,
        unnest(string_to_array(entry, ',')) WITH ORDINALITY AS listed (spelling, place)
    WHERE ref.code_key(spelling) <> '' AND (place > 1 OR define_codes.factor = 1)
    ON CONFLICT (list, spelling) DO UPDATE SET code = excluded.code, factor = excluded.factor
$$;
