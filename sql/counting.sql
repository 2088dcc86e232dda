-- Several queries take the precision from a column, which parameters.sql shows to be a warning.
SET client_min_messages = error;

-- No rows, and only NULLs
SELECT llbeta_count(i), llbeta_mmv_count(i), llbeta_agg(i) IS NULL AS agg_is_null FROM generate_series(1, 0) AS i;
SELECT llbeta_count(s), llbeta_union(s) IS NULL AS union_is_null, llbeta_count(NULL::int), llbeta_count(NULL::numeric)
FROM (VALUES (NULL::llbeta)) AS t (s);

-- Untyped literals and cstrings count as text; the empty string counts.
SELECT llbeta_count('a'), llbeta_count(NULL), llbeta_count(''), llbeta_mmv_count(''),
       llbeta_agg('a') = llbeta_agg('a'::text) AS literal, llbeta_agg('a'::cstring) = llbeta_agg('a'::text) AS cstring,
       llbeta_agg('a', 10) = llbeta_add(llbeta_empty(10), 'a') AS added;

-- Every count from 0 to past the change of encoding: exact, small, and then within its error.
SELECT (llbeta_info(s)).encoding, min(n), max(n), bool_and(#s = n) AS exact, bool_and(is_near(#s, n)) AS near,
       bool_and(length(s::bytea) + 4 <= 16 + 4 * n) AS small, bool_and(s::bytea::llbeta = s) AS valid
FROM (SELECT n, coalesce(llbeta_agg(nullif(n, 0)) OVER (ORDER BY n), llbeta_empty()) AS s
      FROM generate_series(0, 4000) AS n) AS t
GROUP BY 1 ORDER BY 2;

-- Every precision
SELECT p, llbeta_count(i, p), is_near(llbeta_count(i, p), count(DISTINCT i), p) AS near,
       llbeta_count(i, p) = round(llbeta_estimate(llbeta_agg(i, p))) AS same,
       llbeta_mmv_count(i, p), is_near(llbeta_mmv_count(i, p), count(DISTINCT i), p) AS mmv_near
FROM generate_series(4, 18) AS p, generate_series(1, 100000) AS i GROUP BY p ORDER BY p;

-- Order and duplicates leave no trace.
SELECT count(*) AS inputs, count(DISTINCT sketch::bytea) AS sketches, count(DISTINCT mmv) AS mmv_counts
FROM (SELECT llbeta_agg(i % 20000), llbeta_mmv_count(i % 20000) FROM generate_series(1, 50000) AS i
      UNION ALL SELECT llbeta_agg(i), llbeta_mmv_count(i) FROM generate_series(19999, 0, -1) AS i
      UNION ALL SELECT llbeta_agg(v), llbeta_mmv_count(v)
                FROM (SELECT i % 20000 AS v FROM generate_series(1, 50000) AS i ORDER BY md5(i::text)) AS shuffled) AS t (sketch, mmv);
SELECT type, outcome(format($$
    SELECT ROW(llbeta_count(DISTINCT v), llbeta_mmv_count(DISTINCT v), llbeta_agg(v ORDER BY v DESC) = llbeta_agg(v))
    FROM (SELECT (i %% 7)::text::%s FROM generate_series(1, 20) AS i) AS t (v)$$, type))
FROM unnest(ARRAY['text', 'varchar', 'bytea', 'numeric']) AS type;

-- Sketches are merged, never counted as blobs; a domain over llbeta too.
CREATE DOMAIN audience AS llbeta;
SELECT llbeta_count(s), llbeta_count(s::audience), llbeta_union(s) = sketch_of(1, 150) AS same
FROM (VALUES (sketch_of(1, 100)), (sketch_of(51, 150)), (NULL)) AS t (s);
SELECT outcome('SELECT llbeta_count(llbeta_empty(), 12)');
SELECT outcome('SELECT llbeta_agg(llbeta_empty())');

-- The rollup habit
CREATE TEMP TABLE rollup (day int PRIMARY KEY, users llbeta);
PREPARE roll_up (bigint, bigint) AS
    INSERT INTO rollup AS t SELECT i % 2, llbeta_agg(i) FROM generate_series($1, $2) AS i GROUP BY 1
    ON CONFLICT (day) DO UPDATE SET users = t.users || excluded.users;
EXECUTE roll_up(1, 100);
EXECUTE roll_up(50, 30000);
SELECT llbeta_union(users) = sketch_of(1, 30000) AS same FROM rollup;

-- A bad precision or scheme, in each aggregate, for each kind of state, plain and in a frame
SELECT setting, outcome, count(*) AS forms
FROM unnest(ARRAY['-1', '0', '3', '19', '29', 'NULL', '10 + i % 2', 'nullif(10, 8 + i)']) AS setting,
     unnest(ARRAY['llbeta_count', 'llbeta_agg', 'llbeta_mmv_count']) AS aggregate,
     unnest(ARRAY['i', 'i::text', 'i::numeric']) AS value,
     unnest(ARRAY['', 'OVER (ROWS BETWEEN 1 PRECEDING AND 1 FOLLOWING)']) AS frame,
     outcome(format('SELECT %s(%s, %s) %s FROM generate_series(1, 3) AS i', aggregate, value, setting, frame))
GROUP BY 1, 2 ORDER BY 1;
SELECT scheme, outcome(format('SELECT llbeta_agg(i, 14, %s) FROM generate_series(1, 3) AS i', scheme))
FROM unnest(ARRAY['NULL', '''hyper''', '''snowflake''', '(ARRAY[''hll'', ''redis''])[1 + i % 2]']) AS scheme;
