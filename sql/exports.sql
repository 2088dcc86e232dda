-- The sketch of n keys of that type, made from the numbers 1 to n.
CREATE FUNCTION pg_temp.keys_sketch(scheme text, key text, p integer, n integer) RETURNS llbeta LANGUAGE sql
    RETURN (SELECT CASE key
                WHEN 'bigint' THEN llbeta_add_all(empty, array_agg(i::bigint))
                WHEN 'int32' THEN llbeta_add_all(llbeta_import(llbeta_export(empty, scheme), scheme, key), array_agg(i))
                WHEN 'text' THEN llbeta_add_all(empty, array_agg('kéy ' || i))
                WHEN 'bytea' THEN llbeta_add_all(empty, array_agg(int8send(i)))
                WHEN 'double' THEN llbeta_add_all(empty, array_agg(i + 0.25::float8)) END
            FROM llbeta_empty(p, scheme) AS empty LEFT JOIN generate_series(1, n) AS i ON true GROUP BY empty);

-- Each origin's Java library read these very bytes, gave the estimate beside them, and merged them
-- with its own sketch of the same values to no change. Check any new bytes in the same way.
CREATE TEMP TABLE accepted (format text, key text, p integer, n integer, their_estimate integer);
INSERT INTO accepted VALUES
    ('datasketches', 'bigint', 4, 7, 7), ('datasketches', 'bigint', 4, 8, 8),
    ('datasketches', 'bigint', 4, 1000, 828), ('datasketches', 'bigint', 7, 8, 8),
    ('datasketches', 'bigint', 8, 24, 24), ('datasketches', 'bigint', 8, 25, 25),
    ('datasketches', 'bigint', 12, 0, 0), ('datasketches', 'bigint', 12, 1, 1),
    ('datasketches', 'bigint', 12, 7, 7), ('datasketches', 'bigint', 12, 8, 8),
    ('datasketches', 'bigint', 12, 384, 384), ('datasketches', 'bigint', 12, 385, 385),
    ('datasketches', 'bigint', 12, 448, 448), ('datasketches', 'bigint', 12, 449, 444),
    ('datasketches', 'bigint', 12, 100000, 102878), ('datasketches', 'bigint', 18, 3, 3),
    ('datasketches', 'bigint', 18, 100000, 100233), ('datasketches', 'int32', 12, 3, 3),
    ('datasketches', 'int32', 12, 50000, 48782), ('datasketches', 'text', 12, 3, 3),
    ('datasketches', 'text', 12, 50000, 49100), ('datasketches', 'bytea', 12, 3, 3),
    ('datasketches', 'bytea', 12, 50000, 48590), ('datasketches', 'double', 12, 3, 3),
    ('datasketches', 'double', 12, 50000, 50157),
    ('trino', 'bigint', 4, 12, 12), ('trino', 'bigint', 4, 13, 9), ('trino', 'bigint', 4, 100000, 78266),
    ('trino', 'bigint', 12, 0, 0), ('trino', 'bigint', 12, 1, 1), ('trino', 'bigint', 12, 100, 100),
    ('trino', 'bigint', 12, 640, 640), ('trino', 'bigint', 12, 641, 629),
    ('trino', 'bigint', 12, 100000, 98723), ('trino', 'bigint', 16, 10240, 10239),
    ('trino', 'bigint', 16, 100000, 100424), ('trino', 'bigint', 18, 3, 3),
    ('trino', 'bigint', 18, 100000, 100424), ('trino', 'text', 12, 3, 3),
    ('trino', 'text', 12, 50000, 50594), ('trino', 'bytea', 12, 3, 3), ('trino', 'bytea', 12, 50000, 49910),
    ('trino', 'double', 12, 3, 3), ('trino', 'double', 12, 50000, 50750),
    ('bigquery', 'bigint', 10, 3, 3), ('bigquery', 'bigint', 10, 701, 703),
    ('bigquery', 'bigint', 10, 702, 724), ('bigquery', 'bigint', 10, 100000, 100071),
    ('bigquery', 'bigint', 14, 100, 100), ('bigquery', 'bigint', 15, 0, 0), ('bigquery', 'bigint', 15, 1, 1),
    ('bigquery', 'bigint', 15, 1000, 1000), ('bigquery', 'bigint', 15, 100000, 99651),
    ('bigquery', 'bigint', 18, 3, 3), ('bigquery', 'bigint', 18, 100000, 100051),
    ('bigquery', 'int32', 15, 0, 0), ('bigquery', 'int32', 15, 3, 3),
    ('bigquery', 'int32', 15, 50000, 50108), ('bigquery', 'text', 15, 3, 3),
    ('bigquery', 'text', 15, 50000, 50194), ('bigquery', 'bytea', 15, 3, 3),
    ('bigquery', 'bytea', 15, 50000, 50156);
SELECT format, key, p, n, length(bytes),
       CASE WHEN length(bytes) <= 40 THEN encode(bytes, 'hex') ELSE 'md5 ' || md5(bytes) END AS bytes,
       is_near(#back, their_estimate, q) AND llbeta_registers(back) = llbeta_registers(llbeta_reduce(s, q))
           AND #(back || s) = #back AS comes_back
FROM accepted, pg_temp.keys_sketch(format, key, p, n) AS s, llbeta_export(s, format) AS bytes,
     llbeta_import(bytes, format) AS back, LATERAL (SELECT (llbeta_info(back)).precision) AS folded (q);

-- A BigQuery sketch keeps a sparse precision below the default, and its lack of a key type.
SELECT llbeta_export(bytes::llbeta, 'bigquery') = bytes AS unchanged
FROM unnest('{\\x087010011802200882070b1001180f20113203e5ed07, \\x08701001180282070b1001180f20143203e4ed07}'::bytea[]) AS bytes;

SELECT call, outcome('SELECT ' || call) FROM unnest(ARRAY[
    $$llbeta_export(NULL, 'trino')$$,
    $$llbeta_export(llbeta_empty(), 'datasketches')$$,
    $$llbeta_export(llbeta_empty(12, 'bigquery'), 'trino')$$,
    $$llbeta_export(llbeta_empty(12, 'trino'), 'bigquery')$$,
    $$llbeta_export(llbeta_empty(14, 'redis'), 'hll')$$,
    $$llbeta_export(llbeta_empty(), 'redis')$$,
    $$llbeta_export(llbeta_empty(9, 'bigquery'), 'bigquery')$$,
    $$llbeta_export(llbeta_empty(12, 'redis'), 'redis')$$,
    $$llbeta_export(llbeta_empty(14, 'trino'), 'trino', 12)$$,
    $$llbeta_export(llbeta_empty(12, 'snowflake'), 'snowflake')$$,
    $$llbeta_export(llbeta_empty(14, 'axiom'), 'axiom')$$,
    $$llbeta_export(llbeta_empty(), 'hll', regwidth => 8)$$,
    $$llbeta_export(llbeta_empty(), 'hll', expthresh => 3)$$]) AS call;
