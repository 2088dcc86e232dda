-- Adding and merging, with NULLs
SELECT #llbeta_add(NULL, 1) AS null_sketch, #llbeta_add(sketch_of(1, 2), NULL::bigint) AS null_value,
       llbeta_add(NULL, NULL) IS NULL AS both_null, #(NULL || sketch_of(1, 2)) AS null_left,
       #llbeta_union(sketch_of(1, 2), NULL) AS null_right, llbeta_union(NULL, NULL) IS NULL AS null_both;
SELECT llbeta_add_all(NULL, array_agg(i)) = sketch_of(1, 5000) AS whole_array,
       #llbeta_add_all(NULL, ARRAY[[1, 2], [NULL, 2]]) AS nested, #llbeta_add_all(NULL, '{a,b,a}') AS literal,
       #llbeta_add_all(llbeta_empty(), '{}'::int[]) AS no_elements, #llbeta_add_all(sketch_of(1, 2), NULL::int[]) AS no_array
FROM generate_series(1::bigint, 5000) AS i;

-- An integer takes the sketch's own width.
SELECT llbeta_add(sketch_of(1, 2), 3::smallint) = sketch_of(1, 3) AS widened,
       llbeta_add_all(llbeta_add(NULL, 1), ARRAY[2::bigint]) = llbeta_add_all(NULL, ARRAY[1, 2]) AS narrowed;
SELECT outcome('SELECT llbeta_add(llbeta_add(NULL, 1), 5000000000)');

-- What cannot be merged says so.
SELECT llbeta_add(NULL, 1) || llbeta_add(NULL, 1::bigint);
SELECT llbeta_add(sketch_of(1, 2), 'one');
SELECT llbeta_union(s) FROM (VALUES (sketch_of(1, 2)), (sketch_of(1, 2, 14, 'trino'))) AS t (s);
\echo :LAST_ERROR_SQLSTATE
SELECT (llbeta_info(llbeta_empty() || llbeta_add(NULL, 'a'))).key_type;

-- Folding is exact, and different precisions merge at the lower.
SELECT n, bool_and(llbeta_reduce(sketch_of(1, n, 18), p) = sketch_of(1, n, p)) AS folds,
       bool_and(sketch_of(1, n / 2, 18) || sketch_of(n / 3 + 1, n, p) = sketch_of(1, n, p)) AS merges
FROM unnest('{10, 3000, 40000}'::int[]) AS n, generate_series(4, 18) AS p GROUP BY n ORDER BY n;
SELECT call, outcome('SELECT ' || call) FROM unnest(ARRAY[
    'llbeta_reduce(llbeta_empty(10), 11)', 'llbeta_reduce(llbeta_empty(), 3)', 'llbeta_reduce(llbeta_empty(), NULL)',
    'llbeta_reduce(NULL, 10)', 'llbeta_empty(19)', 'llbeta_empty(NULL)', 'llbeta_empty(14, ''x'')',
    'llbeta_estimate(llbeta_empty(), ''x'')', 'llbeta_precision_for(0.01)', 'llbeta_precision_for(0.008125)',
    'llbeta_precision_for(1)', 'llbeta_precision_for(0.001)', 'llbeta_precision_for(''NaN'')']) AS call;

SELECT n, precision, scheme, key_type, encoding, empty_registers, standard_error, register_cap
FROM unnest('{0, 1, 100000}'::int[]) AS n, llbeta_info(sketch_of(1, n));

-- The methods, against their formulas worked in SQL from the register vector
CREATE FUNCTION pg_temp.by_formula(s llbeta, OUT beta float8, OUT classic float8) LANGUAGE sql AS $$
    SELECT alpha * m * (m - z) / (sum - 3.71009760230692e-01 * z + 9.78811941207509e-03 * l
               + 1.85796293324165e-01 * l ^ 2 + 2.03015527328432e-01 * l ^ 3 - 1.16710521803686e-01 * l ^ 4
               + 4.31106699492820e-02 * l ^ 5 - 5.99583540511831e-03 * l ^ 6 + 4.49704299509437e-04 * l ^ 7),
           CASE WHEN alpha * m * m / sum <= 2.5 * m THEN m * ln(m / z) ELSE alpha * m * m / sum END
    FROM (SELECT count(*)::float8 AS m, count(*) FILTER (WHERE value = 0)::float8 AS z, sum(2::float8 ^ -value)
          FROM llbeta_registers(s) AS vector, generate_series(0, 16383) AS i, get_byte(vector, i) AS value) AS t,
         LATERAL (SELECT ln(z + 1) AS l, 0.7213 / (1 + 1.079 / m) AS alpha) AS terms
$$;
SELECT n, round((#s)::numeric, 2) AS auto, round(beta::numeric, 2) AS beta,
       abs(llbeta_estimate(s, 'beta') / beta - 1) < 1e-9 AS beta_agrees,
       abs(llbeta_estimate(s, 'hll') / classic - 1) < 1e-9 AS classic_agrees
FROM (SELECT generate_series(1, 12) UNION ALL VALUES (5000), (45000), (300000)) AS t (n),
     sketch_of(1, n) AS s, pg_temp.by_formula(s);
SELECT llbeta_estimate(llbeta_empty(), method) FROM unnest(ARRAY['auto', 'beta', 'HLL']) AS method;

-- All registers at their maximum
SELECT p, #s > 2 ^ 63 AND #s < 'Infinity' AS huge, outcome(format('SELECT llbeta_count(%L::llbeta)', s))
FROM unnest('{4, 14, 18}'::int[]) AS p,
     llbeta_from_registers(decode(repeat(to_hex(65 - p), 1 << p), 'hex')) AS s;
