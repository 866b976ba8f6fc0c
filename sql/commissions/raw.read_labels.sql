-- The labels of a Task II row that are kept as filed: its dataset, area and target.
CREATE OR REPLACE FUNCTION raw.read_labels(filed jsonb, OUT series text, OUT area text, OUT target text)
LANGUAGE sql IMMUTABLE AS $$
    SELECT raw.stated_label(filed ->> 'series'), raw.stated_label(filed ->> 'area'),
        raw.stated(filed ->> 'target')
$$;
