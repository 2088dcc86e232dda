\set ECHO none
\i test/support/equality.sql
\set ECHO all
CREATE TYPE mood AS ENUM ('sad', 'fine', 'glad');
CREATE TYPE pair AS (a bigint, b numeric);
CREATE DOMAIN price AS numeric CHECK (VALUE >= 0);
CREATE DOMAIN code AS char(4);
CREATE DOMAIN nickname AS varchar(20);

-- Each type's values, alone and inside arrays and rows, against count(DISTINCT)
SELECT type, (pg_temp.agreement(type, literals)).* FROM (VALUES
    ('boolean', ARRAY['t', 'true', 'f']),
    ('smallint', ARRAY['0', '1', '-1', '01']),
    ('integer', ARRAY['0', '1', '-1', '65536']),
    ('bigint', ARRAY['0', '1', '-1', '4294967296', '4294967297', '-4294967296']),
    ('real', ARRAY['0', '-0', 'NaN', '-NaN', 'Infinity', '-Infinity', '1', '-1']),
    ('float8', ARRAY['0', '-0', 'NaN', '-NaN', 'Infinity', '-Infinity', '1', '-1']),
    ('numeric', ARRAY['1', '1.0', '1.00', '-1', '0', '-0.00', '10000', '0.0001', 'NaN', 'Infinity', '-Infinity',
                      '1e300', '1e-300', '1.' || repeat('0', 200), '1.00000000000000000000001']),
    ('money', ARRAY['1', '1.00', '-1', '42949672.96']),
    ('text', ARRAY['', 'a', 'a ', 'A', 'é']),
    ('varchar', ARRAY['', 'a', 'a ', 'A']),
    ('bpchar', ARRAY['', ' ', 'a', 'a  ', ' a']),
    ('name', ARRAY['a', 'a ', 'A']),
    ('"char"', ARRAY['a', 'ab', 'A', '']),
    ('bytea', ARRAY['', '\x00', '\x0000', '\x61', 'a']),
    ('uuid', ARRAY['a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11', 'A0EEBC999C0B4EF8BB6D6BB9BD380A11', repeat('0', 32)]),
    ('date', ARRAY['2000-01-01', '2000-01-02', 'infinity', '5000000-01-01']),
    ('timestamp', ARRAY['2000-01-01', '2000-01-01 00:00:00.000001', 'infinity']),
    ('timestamptz', ARRAY['2000-01-01 00:00+00', '2000-01-01 01:00+01', '2000-01-01 01:00+00']),
    ('time', ARRAY['00:00', '24:00', '00:00:00.0']),
    ('timetz', ARRAY['00:00+00', '01:00+01', '00:00:00+00']),
    ('interval', ARRAY['1 day', '24 hours', '1 month', '30 days', '-1 day', '0', '1 day -24 hours']),
    ('inet', ARRAY['10.0.0.1', '10.0.0.1/32', '10.0.0.1/8', '::ffff:10.0.0.1']),
    ('cidr', ARRAY['10/8', '10.0.0.0/8', '10.0.0.0/16']),
    ('macaddr', ARRAY['08:00:2b:01:02:03', '08002b010203', '08:00:2b:01:02:04']),
    ('macaddr8', ARRAY['08:00:2b:01:02:03', '08:00:2b:ff:fe:01:02:03', '08:00:2b:01:02:04']),
    ('"bit"', ARRAY['0', '1', '1']),
    ('varbit', ARRAY['', '0', '00', '1', '10']),
    ('oid', ARRAY['1', '01', '4294967295']),
    ('regclass', ARRAY['pg_class', 'pg_catalog.pg_class', 'pg_type']),
    ('oidvector', ARRAY['1 2', '1  2', '2 1']),
    ('int2vector', ARRAY['1 2', '1  2', '2 1']),
    ('tid', ARRAY['(0,1)', '(1,0)', '(0,1)']),
    ('xid8', ARRAY['1', '4294967296', '4294967297']),
    ('pg_lsn', ARRAY['0/1', '1/0', '1/1', '0/01']),
    ('tsvector', ARRAY['a b', 'b a', 'a:1 b', 'a:1A b', '']),
    ('tsquery', ARRAY['a & b', 'b & a', 'a | b', 'a:* & b', 'a <-> b', 'a <2> b', '!a']),
    ('jsonb', ARRAY['1', '1.0', '-1', '[1]', '[[1]]', '"1"', '{"a":1,"b":2}', '{"b":2.0,"a":1}', '{"a":2,"b":1}',
                    'null', '[]', '{}', '[null]', 'true', '[[],1]', '["a",1]', '{"a":1}']),
    ('int8range', ARRAY['[1,2]', '[1,3)', 'empty', '(,)', '[1,)', '(,1)', '[4294967296,)']),
    ('numrange', ARRAY['[1,2]', '[1.0,2.00]', '[1,2)', '(1,2]', '[-1,2]', '[1,1)', 'empty']),
    ('nummultirange', ARRAY['{}', '{[1,2),[2,3)}', '{[1.0,3)}', '{[1,2),(2,3)}', '{[-1,3)}']),
    ('bigint[]', ARRAY['{}', '{1}', '{4294967296}', '{NULL}', '{0}', '{1,2}', '{2,1}', '{{1,2}}', '[0:1]={1,2}']),
    ('text[]', ARRAY['{a,bc}', '{ab,c}', '{"",NULL}', '{NULL,""}']),
    ('mood', ARRAY['sad', 'glad', 'sad']),
    ('pair', ARRAY['(1,1)', '(1,1.0)', '(1,-1)', '(4294967296,1)', '(,1)', '(1,)', '(,)']),
    ('price', ARRAY['1', '1.0', '2']),
    ('code', ARRAY['a', 'a ', 'b']),
    ('nickname', ARRAY['a', 'a ', 'a'])) AS t (type, literals);

-- An enum is known by its label, not its OID.
CREATE TYPE restored_mood AS ENUM ('glad', 'sad');
SELECT llbeta_add(NULL, 'sad'::mood) = llbeta_add(NULL, 'sad'::restored_mood) AS same;

-- Compressed and out-of-line values
CREATE TEMP TABLE toasted (compressed text, outside text, numbers numeric[], document jsonb);
ALTER TABLE toasted ALTER outside SET STORAGE external;
CREATE TEMP VIEW untoasted AS
    SELECT repeat('ab', 5000) || i % 3 AS compressed, repeat('ab', 5000) || i % 3 AS outside,
           array_fill(i % 3 * 1.0, '{5000}') AS numbers, to_jsonb(array_fill(i % 3, '{5000}')) AS document
    FROM generate_series(1, 6) AS i;
INSERT INTO toasted TABLE untoasted;
SELECT llbeta_count(compressed), llbeta_count(outside), llbeta_count(numbers), llbeta_count(document), llbeta_count(t)
FROM (TABLE toasted UNION ALL TABLE untoasted) AS t;

-- A dropped column is no part of a row, and rows of different types do not mix.
ALTER TYPE pair ADD ATTRIBUTE c int;
ALTER TYPE pair DROP ATTRIBUTE c;
SELECT llbeta_add(NULL, (1, 1)::pair) = llbeta_add(NULL, (1::bigint, 1.0)) AS same;
SELECT left(outcome('SELECT llbeta_add(NULL, (1, 1)) || llbeta_add(NULL, (1::bigint, 1))'), 33);
CREATE TYPE narrow_pair AS (a integer, b numeric);
SELECT left(outcome('SELECT llbeta_add(NULL, ARRAY[(1, 1)::pair]) || llbeta_add(NULL, ARRAY[(1, 1)::narrow_pair])'), 33);

SELECT value, outcome(format('SELECT llbeta_count(%s)', value))
FROM unnest(ARRAY['''1''::json', 'point(1, 1)', 'ARRAY[point(1, 1)]', '(1, ''1''::json)']) AS value;
SELECT llbeta_count(a || b) FROM (SELECT 'a' COLLATE "C", 'b' COLLATE "POSIX") AS t (a, b);
SELECT llbeta_count('1'::json);

-- No implicit cast draws a type of the catalogue to an overload that is not its own.
SELECT * FROM pg_temp.attracted_types();
