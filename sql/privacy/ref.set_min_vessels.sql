-- Set the fewest vessels that a cell of a published logbook grid may have.
CREATE OR REPLACE PROCEDURE ref.set_min_vessels(vessels integer)
LANGUAGE plpgsql AS $$
BEGIN
    IF vessels IS NULL OR vessels < 1 THEN
        RAISE 'the number of vessels must be 1 or more';
    END IF;
    INSERT INTO ref.confidentiality (min_vessels) VALUES (vessels)
    ON CONFLICT (only_row) DO UPDATE SET min_vessels = vessels;
END
$$;
