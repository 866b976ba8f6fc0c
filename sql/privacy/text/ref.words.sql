-- The words and numbers of a name, without case, accents, punctuation or leading zeros.
-- In the C locale, lower() knows only the English alphabet.
CREATE OR REPLACE FUNCTION ref.words(name text) RETURNS text[]
LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE SET standard_conforming_strings = on AS $$
    SELECT ARRAY(
        SELECT coalesce(word[1], word[2])
        FROM translate(
                replace(lower(normalize(name, NFKD)), 'ß', 'ss'),
                'øØłŁđĐÆŒÞÐςΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡΣΤΥΦΧΨΩАБВГДЕЖЗИКЛМНОПРСТУФХЦЧШЩЪЫЬЭЮЯ',
                'oollddæœþðσαβγδεζηθικλμνξοπρστυφχψωабвгдежзиклмнопрстуфхцчшщъыьэюя') AS folded,
            regexp_replace(folded, '[\u0300-\u036f]', '', 'g') AS bare,
            regexp_matches(bare, '0*([0-9]+)|([a-z\u00c0-\u1fff\u2c00-\U0010ffff]+)', 'g') AS word)
$$;
