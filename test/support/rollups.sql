-- A table with sketches of every encoding and of several schemes, in line and out of line.
CREATE TABLE rollups (id serial PRIMARY KEY, name text, s llbeta, small llbeta(8));
INSERT INTO rollups (name, s, small)
SELECT concat_ws(' ', scheme, p, n), s, sketch_of(1, n, 10)
FROM unnest(ARRAY['hll', 'redis', 'trino']) AS scheme, unnest('{6, 14, 18}'::int[]) AS p,
     unnest('{0, 3, 2000, 60000}'::int[]) AS n, sketch_of(1, n, p, scheme) AS built,
     LATERAL (VALUES (built), (llbeta_from_registers(llbeta_registers(built), scheme)), (NULL)) AS forms (s);
