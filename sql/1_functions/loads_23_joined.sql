CREATE OR REPLACE AGGREGATE raw.joined(anycompatiblearray) (
    SFUNC = array_cat, STYPE = anycompatiblearray
);
