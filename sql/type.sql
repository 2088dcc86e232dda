-- Text, binary and bytea forms
SELECT llbeta_empty(), llbeta_add(NULL, 1), llbeta_send(llbeta_add(NULL, 1));
SET bytea_output = escape;
SELECT n, (llbeta_info(s)).encoding, s::text::llbeta = s AS by_text, s::bytea::llbeta = s AS by_cast,
       upper(substr(s::text, 3))::llbeta = s AS bare_hex
FROM unnest('{0, 1, 1000, 1793, 100000}'::int[]) AS n, sketch_of(1, n) AS s;
RESET bytea_output;

-- The modifier folds a finer sketch and refuses a coarser one, by every way in.
CREATE TEMP TABLE stored (s llbeta(12));
SELECT format_type(atttypid, atttypmod) FROM pg_attribute WHERE attrelid = 'stored'::regclass AND attnum = 1;
INSERT INTO stored VALUES (sketch_of(1, 50000, 16));
SELECT s = sketch_of(1, 50000, 12) AS folded FROM stored;
INSERT INTO stored VALUES (llbeta_empty(11));
INSERT INTO stored VALUES (llbeta_empty(11)::bytea);
COPY stored FROM stdin;
\\xb10e003f000000000000001f
\.
SELECT (llbeta_info(s)).precision FROM stored;
COPY stored FROM stdin;
\\xb10b003f000000000000001f
\.
SELECT modifier, outcome(format('SELECT NULL::llbeta(%s)', modifier))
FROM unnest(ARRAY['4', '18', '3', '19', '-1', '14, 5', 'x', '14, bigint, 1']) AS modifier;

-- Operator classes
CREATE TEMP TABLE repeats AS SELECT sketch_of(1, i % 3 * 2000) AS s FROM generate_series(1, 9) AS i;
SET enable_sort = off;
SELECT plan_of('SELECT DISTINCT s FROM repeats'), count(*) FROM (SELECT DISTINCT s FROM repeats) AS t;
RESET enable_sort;
SET enable_hashagg = off;
SELECT round(#s) AS estimate, count(*) FROM repeats GROUP BY s ORDER BY 1;
SELECT count(*) FROM (SELECT s FROM repeats UNION SELECT s FROM repeats) AS t;
RESET enable_hashagg;
CREATE TEMP TABLE small AS SELECT sketch_of(1, i) AS s FROM generate_series(1, 20) AS i;
CREATE UNIQUE INDEX ON small (s);
CREATE INDEX ON repeats USING hash (s);
SET enable_seqscan = off;
SELECT (SELECT #s FROM small WHERE s = sketch_of(1, 7)), (SELECT count(*) FROM repeats WHERE s = sketch_of(1, 4000));
SELECT a < b AS lt, a <= b AS le, a = b AS eq, a <> b AS ne, a >= b AS ge, a > b AS gt
FROM sketch_of(1, 1) AS a, sketch_of(1, 2) AS b;
SELECT bool_and(amvalidate(oid)) AS valid FROM pg_opclass WHERE opcname = 'llbeta_ops';
