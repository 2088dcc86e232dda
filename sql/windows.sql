CREATE TEMP TABLE days AS
    SELECT i AS id, i / 3 * 2 AS day,
           CASE WHEN i % 7 = 0 OR i BETWEEN 40 AND 50 THEN NULL
                ELSE sketch_of(i * 50, i * 50 + (ARRAY[0, 30, 400, 3000])[1 + i % 4], CASE WHEN i % 31 = 0 THEN 6 ELSE 10 END)
           END AS s
    FROM generate_series(1, 120) AS i;
CREATE TEMP TABLE hits AS
    SELECT i AS id, i / 3 * 2 AS day, CASE WHEN i % 7 <> 0 AND i NOT BETWEEN 40 AND 90 THEN i * i % 211 END AS v
    FROM generate_series(1, 300) AS i;
CREATE TEMP TABLE frames (frame) AS VALUES
    ('id ROWS 9 PRECEDING'), ('id ROWS 0 PRECEDING'), ('id ROWS UNBOUNDED PRECEDING'),
    ('id ROWS BETWEEN 40 PRECEDING AND 30 FOLLOWING'), ('id ROWS BETWEEN 5 FOLLOWING AND 8 FOLLOWING'),
    ('id ROWS BETWEEN 2 PRECEDING AND 3 PRECEDING'), ('id ROWS BETWEEN CURRENT ROW AND UNBOUNDED FOLLOWING'),
    ('day RANGE 11 PRECEDING'), ('day RANGE BETWEEN 1 FOLLOWING AND 1 FOLLOWING'),
    ('day GROUPS BETWEEN 6 PRECEDING AND 1 FOLLOWING'), ('day GROUPS 3 PRECEDING EXCLUDE GROUP');

-- The rows where a window aggregate differs from the plain one over the frame's members.
CREATE FUNCTION pg_temp.differences(source text, call text, filter text, frame text) RETURNS bigint
LANGUAGE sql RETURN outcome(format(
    'SELECT count(*) FROM (SELECT %2$s %3$s OVER w AS moving, array_agg(id) %3$s OVER w AS members FROM %1$s
                           WINDOW w AS (PARTITION BY id > 100 ORDER BY %4$s)) AS t
     WHERE moving IS DISTINCT FROM (SELECT %2$s FROM %1$s WHERE id = ANY (members))',
    source, call, filter, frame))::bigint;
SELECT call, count(*) AS cases, sum(pg_temp.differences(source, call, filter, frame)) AS differences
FROM (VALUES ('days', 'llbeta_union(s)'), ('days', 'llbeta_count(s)'), ('hits', 'llbeta_count(v)'),
             ('hits', 'llbeta_count(v, 5)'), ('hits', 'llbeta_count(v::text, 8)'), ('hits', 'llbeta_agg(v::numeric, 6)'),
             ('hits', 'llbeta_agg(v, 7, ''redis'')'), ('hits', 'llbeta_mmv_count(v, 6)')) AS calls (source, call),
     unnest(ARRAY['', 'FILTER (WHERE id % 5 <> 0)']) AS filter, frames
GROUP BY 1 ORDER BY 1;

-- A coarse sketch that has left the frame leaves no trace.
SELECT id, (llbeta_info(s)).precision
FROM (SELECT id, llbeta_union(s) OVER (ORDER BY id ROWS 2 PRECEDING) AS s FROM days) AS t WHERE id BETWEEN 30 AND 34;

-- Long frames over raw rows, which would take hours if each were counted afresh. PostgreSQL
-- itself rereads a frame that does not fit in work_mem.
SET work_mem = '64MB';
SELECT max(sliding) FILTER (WHERE i = 200000) = llbeta_count(i) FILTER (WHERE i >= 100000) AS sliding,
       max(growing) FILTER (WHERE i = 200000) = llbeta_count(i) AS growing
FROM (SELECT i, llbeta_count(i) OVER (ORDER BY i ROWS 100000 PRECEDING) AS sliding, llbeta_count(i) OVER (ORDER BY i) AS growing
      FROM generate_series(1, 200000) AS i) AS t;
