CREATE OR REPLACE VIEW pub.cpue_index WITH (security_barrier) AS
SELECT run.name AS analysis, t.species, t.series, t.year, t.value, t.se_log, t.lo, t.hi, t.records,
    CASE WHEN run.id IN (SELECT run_id FROM result.finding WHERE code = 'input-undone')
        THEN concat_ws('; ', t.warning, 'rests on a load that has been undone')
        ELSE t.warning END AS warning,
    t.exported,
    CASE WHEN t.series = 'total' THEN (
        SELECT ref.masked(unit, shown.aliases)
        FROM result.open_run AS shown JOIN result.cpue_index ON run_id = shown.id
        WHERE shown.id = run.id AND series = 'total' LIMIT 1
    ) END AS unit
FROM result.latest_run AS run, result.open_index(run.id) AS t;

CALL ref.describe('pub.cpue_index',
    'One row for each species, series and year of an abundance index.', '{
    "year": "Calendar year; with year_starts, that in which the fishing year starts.",
    "series": "nominal, standardised, averaged, vignaux, adjusted, base-year, trimmed, total, w0.5, types=3...",
    "value": "Relative index, without unit, or for total the sum of density times area, in unit; 0 if nothing was caught, null without an estimate.",
    "se_log": "Standard error of the natural logarithm of the value.",
    "lo": "Lower end of the 95% interval, on the scale of the value.",
    "hi": "Upper end of the 95% interval, on the scale of the value.",
    "records": "Number of records in the year.",
    "warning": "Why the year is not an ordinary estimate; null if it is.",
    "exported": "Whether this is the series that the SS3, JABBA and SPiCT exports hold.",
    "unit": "Unit of the series total: kg or number only if effort is an area swept. Null for the others."
}');
