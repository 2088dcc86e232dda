\set ECHO none
\i test/support/equality.sql
\set ECHO all
BEGIN;
CREATE EXTENSION citext;
CREATE EXTENSION cube;
CREATE EXTENSION hstore;
CREATE EXTENSION intarray;
CREATE EXTENSION isn;
CREATE EXTENSION lo;
CREATE EXTENSION ltree;
CREATE EXTENSION seg;
CREATE COLLATION any_case (provider = icu, locale = 'und-u-ks-level2', deterministic = false);

SELECT type, (pg_temp.agreement(type, literals)).* FROM (VALUES
    ('citext', ARRAY['a', 'A', 'a ', 'b']),
    ('cube', ARRAY['(1,2)', '(1,2),(1,2)', '(0),(1)', '(1),(0)', '(-0),(1)', '(1,2,0)']),
    ('hstore', ARRAY['a=>1,b=>2', 'b=>2,a=>1', 'a=>2,b=>1', 'a=>NULL', 'a=>""']),
    ('isbn', ARRAY['0-393-04002-X', '978-0-393-04002-9', '1-55860-832-X']),
    ('ean13', ARRAY['978-0-393-04002-9', '9780393040029', '978-1-55860-832-0']),
    ('lo', ARRAY['1', '01', '2']),
    ('ltree', ARRAY['a.b', 'ab', 'a.b', 'A.b']),
    ('seg', ARRAY['1 .. 2', '1..2', '1.0 .. 2', '~1 .. 2', '1'])) AS t (type, literals);

SELECT type, (pg_temp.agreement(type, ARRAY['a', 'A', 'a ', 'á', 'Á', U&'a\0301'], 'COLLATE any_case')).*
FROM unnest(ARRAY['text', 'varchar', 'bpchar', 'name']) AS type;

-- Their sketches do not mix with those of plain text.
SELECT outcome($$SELECT llbeta_add(NULL, 'a'::citext) || llbeta_add(NULL, 'a')$$);
SELECT regexp_replace(outcome($$SELECT llbeta_add(NULL, 'a' COLLATE any_case) || llbeta_add(NULL, 'a')$$), '#\w+ ', '') AS collated;

-- Nor do those of two languages that differ only beyond ASCII.
CREATE COLLATION swedish (provider = icu, locale = 'sv-u-ks-level2', deterministic = false);
SELECT left(outcome($$SELECT llbeta_add(NULL, 'å' COLLATE any_case) || llbeta_add(NULL, 'å' COLLATE swedish)$$), 33) AS languages;
SELECT llbeta_count(DISTINCT v COLLATE any_case) FROM unnest(ARRAY['a', 'A', 'b']) AS v;

SELECT * FROM pg_temp.attracted_types();
ROLLBACK;
