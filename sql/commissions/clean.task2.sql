-- The Task II strata in force, with effort in its code's unit. A zero that stands for withheld
-- effort, or that has no unit, is null. Effort is scaled in numeric so that decimals stay exact.
CREATE OR REPLACE VIEW clean.task2 AS
SELECT stratum.id AS stratum_id, series.load_id, series.dataset, series.source, series.series,
    series.flag, series.fleet, series.gear, series.year::integer,
    stratum.first_month::integer, stratum.last_month::integer,
    place.west, place.south, place.width_deg, place.height_deg, place.lon, place.lat, place.ocean,
    series.area,
    CASE WHEN stratum.effort = 0 AND (stratum.withheld OR series.effort_unit IS NULL) THEN NULL
        WHEN series.effort_factor = 1 THEN stratum.effort
        ELSE (stratum.effort::numeric * series.effort_factor::numeric)::float8 END AS effort,
    series.effort_unit,
    CASE WHEN stratum.effort2 = 0 AND (stratum.withheld OR series.effort2_unit IS NULL) THEN NULL
        ELSE stratum.effort2 * series.effort2_factor END AS effort2,
    series.effort2_unit,
    CASE WHEN stratum.withheld THEN 'withheld'
        WHEN stratum.items IS NULL THEN 'none'
        WHEN stratum.number IS NULL THEN 'kg'
        WHEN stratum.kg IS NULL THEN 'number'
        ELSE 'both' END AS catch_basis,
    series.gear_code, series.target, stratum.line, place.geom
FROM raw.task2_stratum stratum
    JOIN clean.task2_series series ON series.id = stratum.series_id
    LEFT JOIN raw.task2_place place ON place.id = stratum.place_id;
