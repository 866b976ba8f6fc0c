CREATE OR REPLACE VIEW pub.task2_catch AS
SELECT stratum_id, species, school, kg, number FROM clean.task2_catch;

CALL ref.describe('pub.task2_catch', 'One row for each species and school type caught in a stratum. Zeros are left out. IATTC may have up to three: fish only weighed, fish only counted, and fish both weighed and counted.', '{
    "stratum_id": "The stratum, as id in pub.task2.",
    "school": "FS free school, LS floating object, UNK not stated; also DEL (IATTC) and LOG, DFAD, AFAD, OTH (WCPFC).",
    "kg": "Weight, kg; empty where only a number was filed.",
    "number": "Fish, count; empty where only a weight was filed."
}');
