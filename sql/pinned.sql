-- Stored bytes are for ever. A line of this test's output may be added, but never changed.
CREATE TYPE pinned_enum AS ENUM ('one');
SELECT value, outcome(format('SELECT llbeta_add(NULL, %s)', value)) AS sketch FROM unnest(ARRAY[
    'true', '1::smallint', '1', '1::bigint', $$''$$, $$'one'$$, $$'one'::varchar$$, $$'one '::char(5)$$, $$'one'::name$$,
    $$'one'::bytea$$, $$'00010203-0405-0607-0809-0a0b0c0d0e0f'::uuid$$, $$date '2016-12-07'$$,
    $$timestamp '2016-12-07 01:02'$$, $$timestamptz '2016-12-07 01:02+03'$$, $$time '01:02'$$, $$timetz '01:02+03'$$,
    $$interval '1 mon 2 days 3 s'$$, '1.5::real', '1.5::float8', $$'NaN'::float8$$, '-12345.678', '0.0', $$'NaN'::numeric$$,
    '1::money', $$'o'::"char"$$, '1::oid', $$'1 2'::oidvector$$, $$'(1,2)'::tid$$, $$'1'::xid$$, $$'1'::xid8$$, $$'1/2'::pg_lsn$$,
    $$B'101'$$, $$B'101'::varbit$$, $$inet '10.0.0.1/8'$$, $$cidr '::/64'$$, $$macaddr '08002b010203'$$,
    $$macaddr8 '08002b0102030405'$$, $$'a:1 b'::tsvector$$, $$'a & !b'::tsquery$$,
    $$'{"a": [1, "b", null, true]}'::jsonb$$, $$'one'::pinned_enum$$, 'ARRAY[1, NULL]', $$ARRAY[['a']]$$,
    'int4range(1, 5)', 'nummultirange(numrange(1, NULL))', $$ROW(1, 'a'::text, NULL::date)$$]) AS value;
DROP TYPE pinned_enum;

-- Each encoding of each scheme
SELECT scheme, encoding, s, round((#s)::numeric, 6) AS estimate
FROM unnest(ARRAY['hll', 'redis', 'datasketches', 'trino', 'bigquery', 'snowflake', 'snowflake_v3', 'axiom', 'registers']) AS scheme,
     LATERAL (VALUES (CASE WHEN scheme ~ '^(snow|axiom|registers)' THEN llbeta_empty(6, scheme) ELSE sketch_of(1, 3, 6, scheme) END),
                     (llbeta_from_registers(decode('0003' || repeat('00', 61) || '01', 'hex'), scheme)),
                     (llbeta_from_registers(decode(repeat('02030405', 7) || '00020314', 'hex'), scheme))) AS t (s),
     llbeta_info(s) AS info (precision, name, key_type, encoding);

-- An import's cap and settings, and axiomhq's tokens
SELECT s, round((#s)::numeric, 6) AS estimate FROM unnest(ARRAY[
    '\x1444052492492a92c9', '\x1444052492492a92cf',
    '\x0204000100000001100000070000000101600000000000048080800b']::llbeta[]) AS s;

-- Full sketches
SELECT p, md5(sketch_of(1, 300000, p)::bytea) FROM unnest('{4, 11, 14, 18}'::int[]) AS p;
