-- A run holds the advisory lock (this number, its id) for as long as its process lives.
CREATE OR REPLACE FUNCTION result.run_lock() RETURNS integer
LANGUAGE sql IMMUTABLE AS 'SELECT 25447';
