-- Joined arrays of catches, with each item once.
CREATE OR REPLACE FUNCTION raw.summed_catches(all_items integer[], all_kg float8[], all_number float8[])
RETURNS TABLE (items integer[], kg float8[], number float8[])
LANGUAGE sql IMMUTABLE AS $$
    SELECT array_agg(item), array_agg(kg), array_agg(number)
    FROM (
        SELECT item, sum(kg) AS kg, sum(number) AS number
        FROM (SELECT unnest(all_items), unnest(all_kg), unnest(all_number)) AS catch (item, kg, number)
        GROUP BY item
    ) AS summed
$$;
