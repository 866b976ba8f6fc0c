-- What a word from a logbook is known to be: 'plain' if it is a word of the trade or of formulas,
-- 'identity' if a column of that name tells vessels or people apart, and else 'unknown'.
CREATE OR REPLACE FUNCTION ref.word_kind(word text) RETURNS text
LANGUAGE sql IMMUTABLE PARALLEL SAFE AS $$
    SELECT CASE
        WHEN word = ANY ('{
            vessel, boat, ship, ve, id, name, callsign, call, sign, imo, mmsi, cfr, cfv, uvi,
            licence, license, permit, registration, skipper, captain, master, owner, company,
            fisher, observer, partner, trip, shot, haul, ref
        }'::text[]) THEN 'identity'
        WHEN length(word) <= 2 AND word ~ '^[a-z]+$' OR word ~ '^([0-9]+|[ivx]{2,4}[a-k]?)$'
            OR word = ANY ('{
            factor, poly, offset, log, exp, sqrt, abs, sin, cos, floor, degree, raw, true, false,
            year, month, quarter, season, week, day, doy, date, time, hour, hours, period, night,
            mixed, dawn, dusk, moon, lunar, phase, spring, summer, autumn, fall, winter, wet, dry,
            lon, lat, longitude, latitude, start, end, axis, inland, cell, grid, square, rectangle,
            ices, block, zone, area, subarea, division, region, stratum, ocean, land, mapped,
            atlantic, pacific, indian, mediterranean, north, south, east, west, northern, southern,
            eastern, western, central, inner, outer, inshore, offshore, coast, shelf, slope, bank,
            depth, deep, shallow, bottom, surface, midwater, pelagic, demersal, habitat, substrate,
            sand, mud, rock, reef, gravel, sst, temp, temperature, salinity, oxygen, chl,
            chlorophyll, ssh, wind, current, tide, sea, water, weather, scaled, mean, max, min,
            duration, distance, effort, record, records, hook, hooks, hbf, float, floats, basket,
            skates, soak, speed, swept, set, sets, tow, pots, pot, trap, traps, net, nets, line,
            gear, method, type, class, code, group, mesh, size, length, width, height, headline,
            door, spread, wing, power, engine, tonnage, grt, bait, light, lights, target, species,
            trawl, otter, beam, twin, single, pair, seine, purse, danish, longline, gillnet, dredge,
            fleet, flag, cluster, targeting, catch, cpue, rate, has, presence, fitted, number, per,
            small, medium, large, low, high, old, new, yes, other, none, unknown
        }'::text[]) THEN 'plain'
        ELSE 'unknown' END
$$;
