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

-- An untyped value is read as citext for a sketch of citext. A collation cannot be guessed.
SELECT #llbeta_add(llbeta_add(NULL, 'a'::citext), 'A') AS as_citext,
       left(outcome($$SELECT llbeta_add(llbeta_add(NULL, 'a' COLLATE any_case), 'A')$$), 40) AS as_collated;

-- The value's collation decides what is equal, and the scheme's does not.
CREATE TABLE letters AS
    SELECT v AS plain, v COLLATE "C" AS bytewise, v COLLATE any_case AS folded, v::char(2) AS padded, 'hll' COLLATE any_case AS scheme
    FROM unnest(ARRAY['a', 'A']) AS v;
SELECT plan_of('SELECT llbeta_agg(plain, 14, ''hll'' COLLATE any_case) FROM letters'),
       (SELECT #llbeta_agg(plain, 14, 'hll' COLLATE any_case) FROM letters) AS with_constant_scheme;
SELECT call, outcome(format('SELECT #%s FROM letters', call)) AS plain,
       outcome(format('SELECT #%s OVER () FROM letters', call)) AS in_window,
       outcome(format('SELECT #%s OVER (ROWS BETWEEN 1 PRECEDING AND 1 FOLLOWING) FROM letters', call)) AS in_moving_frame
FROM unnest(ARRAY['llbeta_agg(plain, 14, scheme)', 'llbeta_agg(bytewise, 14, scheme)', 'llbeta_agg(padded, 14, scheme)',
                  'llbeta_agg(ARRAY[plain], 14, scheme)', 'llbeta_agg(folded, 14, scheme)',
                  'llbeta_agg(plain, 14, ''hll'' COLLATE any_case)', 'llbeta_agg(folded, 14, ''hll'' COLLATE "C")']) AS call;
SELECT outcome('SELECT (#llbeta_agg(plain, 14, scheme) OVER (), #llbeta_agg(folded, 14, scheme) OVER ()) FROM letters') AS unclear;
SELECT #llbeta_agg(plain COLLATE "default", 14, scheme) OVER () AS plain, #llbeta_agg(folded COLLATE any_case, 14, scheme) OVER () AS folded
FROM letters LIMIT 1;

-- A range compares its bounds by its subtype_opclass.
CREATE TYPE amount AS (n numeric, label text COLLATE any_case, flag boolean);
CREATE FUNCTION descending(integer, integer) RETURNS integer IMMUTABLE RETURN btint4cmp($2, $1);
CREATE OPERATOR CLASS descending_ops FOR TYPE integer USING btree AS OPERATOR 3 =, FUNCTION 1 descending(integer, integer);
CREATE FUNCTION by_size(integer, integer) RETURNS integer IMMUTABLE RETURN btint4cmp(abs($1), abs($2));
CREATE FUNCTION same_size(integer, integer) RETURNS boolean IMMUTABLE RETURN abs($1) = abs($2);
CREATE OPERATOR |=| (LEFTARG = integer, RIGHTARG = integer, FUNCTION = same_size);
CREATE OPERATOR CLASS by_size_ops FOR TYPE integer USING btree AS OPERATOR 3 |=|, FUNCTION 1 by_size(integer, integer);
CREATE TYPE folded_range AS RANGE (subtype = text, collation = any_case);
CREATE TYPE pattern_range AS RANGE (subtype = text, collation = any_case, subtype_opclass = text_pattern_ops);
CREATE TYPE padded_range AS RANGE (subtype = text, subtype_opclass = bpchar_ops);
CREATE TYPE padded_pattern_range AS RANGE (subtype = text, collation = any_case, subtype_opclass = bpchar_pattern_ops);
CREATE TYPE cased_range AS RANGE (subtype = citext, subtype_opclass = text_ops);
CREATE TYPE amount_range AS RANGE (subtype = amount);
CREATE TYPE image_range AS RANGE (subtype = amount, subtype_opclass = record_image_ops);
CREATE TYPE descending_range AS RANGE (subtype = integer, subtype_opclass = descending_ops);
CREATE TYPE unsigned_range AS RANGE (subtype = integer, subtype_opclass = oid_ops);
CREATE TYPE size_range AS RANGE (subtype = integer, subtype_opclass = by_size_ops);
SELECT type, ranges.*, (pg_temp.agreement(replace(type, 'range', 'multirange'), array_agg('{' || literal || '}'))) = ranges AS multirange
FROM (VALUES ('{folded_range, pattern_range, padded_range, padded_pattern_range, cased_range}'::text[], ARRAY['[a,)', '[A,)', '["a ",)', '["a  ",)']),
             ('{amount_range, image_range}', ARRAY['["(1.0,a,t)",)', '["(1.00,a,t)",)', '["(1.0,A,t)",)', '["(1.0,a,)",)', '["(1.0,a,true)",)']),
             ('{descending_range, unsigned_range}', ARRAY['[1,)', '[01,)', '[-1,)'])) AS t (types, literals),
     unnest(types) AS type, pg_temp.agreement(type, literals) AS ranges, unnest(literals) AS literal
GROUP BY 1, 2, 3, ranges ORDER BY 1;
SELECT llbeta_add(NULL, '[1,)'::unsigned_range) = llbeta_add(NULL, '[1,)'::int4range) AS as_default_class,
       outcome($$SELECT llbeta_count('[1,)'::size_range)$$) AS own_equality;

SELECT * FROM pg_temp.attracted_types();
ROLLBACK;
