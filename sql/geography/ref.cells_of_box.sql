-- The 5° cells over which a box is spread evenly: one, unless it is larger than they are.
-- The body is parsed here, so that a reader, who may not look into `ref`, can have it run.
CREATE OR REPLACE FUNCTION ref.cells_of_box(west float8, south float8, width float8, height float8)
RETURNS integer[] LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN ARRAY(
    SELECT ref.cell_id(5, west + (x - 0.5) * width / across, south + (y - 0.5) * height / up)
    FROM (SELECT ceil(width / 5)::integer AS across, ceil(height / 5)::integer AS up) AS parts,
        generate_series(1, across) AS x, generate_series(1, up) AS y
);
