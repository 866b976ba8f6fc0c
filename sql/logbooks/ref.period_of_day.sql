-- Whether the sun was up for all of a shot (day), none of it (night) or part (mixed).
-- The sun's position is from the low-precision formulas of the Astronomical Almanac. It rises and
-- sets with its centre 0.833° below the horizon.
CREATE OR REPLACE FUNCTION ref.period_of_day(
    utc timestamp, duration_h float8, lon float8, lat float8
) RETURNS text
LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $$
DECLARE
    days float8 := date_part('epoch', utc - timestamp '2000-01-01 12:00') / 86400;
    anomaly float8 := 357.528 + 0.9856003 * days;
    ecliptic float8 := 280.460 + 0.9856474 * days + 1.915 * sind(anomaly) + 0.020 * sind(2 * anomaly);
    declination float8 := asind(sind(23.439) * sind(ecliptic));
    ascension float8 := atan2d(cosd(23.439) * sind(ecliptic), cosd(ecliptic));
    past_noon_h float8 := (280.46061837 + 360.98564736629 * days + lon - ascension) / 15;
    at_sunset float8 := (sind(-0.833) - sind(lat) * sind(declination))
        / greatest(cosd(lat) * cosd(declination), 1e-12);
    daylight_h float8;
    past_sunrise_h float8;
BEGIN
    IF abs(at_sunset) >= 1 THEN
        RETURN CASE WHEN at_sunset > 0 THEN 'night' ELSE 'day' END;
    END IF;
    daylight_h := 2 * acosd(at_sunset) / 15;
    past_sunrise_h := past_noon_h + daylight_h / 2;
    past_sunrise_h := past_sunrise_h - 24 * floor(past_sunrise_h / 24);
    RETURN CASE
        WHEN past_sunrise_h + duration_h <= daylight_h THEN 'day'
        WHEN past_sunrise_h >= daylight_h AND past_sunrise_h + duration_h <= 24 THEN 'night'
        ELSE 'mixed' END;
END
$$;
