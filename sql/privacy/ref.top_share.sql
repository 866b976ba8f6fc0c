-- The most of an amount that one vessel may have: that of the largest, with all that has no vessel.
-- The arrays go in pairs, and a vessel may be there more than once. It is 0 if there is no amount.
CREATE OR REPLACE FUNCTION ref.top_share(vessels text[], amounts numeric[]) RETURNS float8
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    RETURN (
        SELECT coalesce(
            (coalesce(max(amount) FILTER (WHERE vessel IS NOT NULL), 0)
                + coalesce(sum(amount) FILTER (WHERE vessel IS NULL), 0)) / nullif(sum(amount), 0),
            0)
        FROM (
            SELECT vessel, sum(amount) AS amount
            FROM unnest(vessels, amounts) AS given (vessel, amount) GROUP BY vessel
        ) AS by_vessel);
END
$$;
