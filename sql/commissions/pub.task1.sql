CREATE OR REPLACE VIEW pub.task1 AS
SELECT source, flag, fleet, gear, year, species, region, catch_type, tonnes, is_removal, gear_code,
    stock, sampling_area, area, dataset, load_id, line
FROM clean.task1;

CALL ref.describe('pub.task1', 'One row for each reported annual catch (Task I).', '{
    "region": "For ICCAT, atlantic or mediterranean. Otherwise the ocean: atlantic, indian, pacific or unstated.",
    "catch_type": "C catch, L landed, LF landed as faux poisson, FA farmed, DD dead discard, DL live discard, DM died after release.",
    "tonnes": "Live weight, tonnes.",
    "is_removal": "False for live discards, which stay in the stock.",
    "gear_code": "Gear code as filed (LLSWO).",
    "stock": "Stock area as filed.",
    "sampling_area": "Sampling area as filed.",
    "area": "Area as filed.",
    "line": "Line of the file."
}');
