-- Columns that mean the same in every view.
CREATE OR REPLACE FUNCTION ref.glossary() RETURNS jsonb
LANGUAGE sql IMMUTABLE AS $$
    SELECT '{
        "id": "Unique number of the row.",
        "analysis": "Name of the analysis; its latest finished run is shown.",
        "run_id": "Number of the run, as in pub.runs.",
        "load_id": "Number of the load, as in pub.loads.",
        "dataset": "Name under which the data was loaded.",
        "source": "Commission that published the data: ICCAT, CCSBT, IOTC, IATTC or WCPFC.",
        "flag": "Flag, as the current code of the commission (CHN, EU-ESP).",
        "fleet": "Fleet code within the flag.",
        "gear": "Gear group code (LL longline, PS purse seine).",
        "species": "Species code.",
        "year": "Calendar year.",
        "month": "Month, 1 to 12.",
        "quarter": "Quarter of the year, 1 to 4.",
        "starts_on": "First day of the period.",
        "ends_on": "Last day of the period.",
        "lon": "Longitude of the cell centre, degrees east, -180 to 180.",
        "lat": "Latitude of the cell centre, degrees north.",
        "cell_id": "Number of the grid cell, as in pub.cells.",
        "size_deg": "Width and height of the cell, degrees.",
        "ocean": "atlantic, mediterranean, pacific, indian or land.",
        "effort_unit": "Unit of the effort columns: hooks, fishing_hours, fishing_days, sets...",
        "geom": "Shape in longitude and latitude (EPSG:4326)."
    }'::jsonb
$$;
