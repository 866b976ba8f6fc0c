-- The id in ref.cell of the 1° or 5° cell that holds a position. An edge belongs to the cell to
-- its north and east. The id is 100,000 times the size, plus the cell's place counted eastwards
-- along rows from 90°S, 180°W.
CREATE OR REPLACE FUNCTION ref.cell_id(size_deg integer, lon float8, lat float8) RETURNS integer
LANGUAGE sql IMMUTABLE PARALLEL SAFE AS $$
    SELECT size_deg * 100000
        + least(floor((lat + 90) / size_deg)::integer, 180 / size_deg - 1) * (360 / size_deg)
        + floor((lon + 540) / size_deg)::integer % (360 / size_deg)
$$;
