CREATE OR REPLACE VIEW pub.flag_names AS
SELECT DISTINCT flag.code AS flag, name.code AS iccat_name
FROM ref.code AS name JOIN ref.code AS flag USING (spelling)
WHERE (name.list, flag.list) = ('flag_name', 'flag');

CALL ref.describe('pub.flag_names', 'One row for each flag that has a name in the EFFDIS file of ICCAT.', '{
    "iccat_name": "The name as ICCAT writes it there, such as China PR."
}');
