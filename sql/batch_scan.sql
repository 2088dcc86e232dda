-- When the planner picks the batch scan. That its sketches are right is held by
-- test/cluster/batch_differential.pl.
CREATE TABLE events (id bigint PRIMARY KEY, day int, country text, amount numeric);
INSERT INTO events SELECT i, i % 30, 'c' || i % 7, i % 1000 FROM generate_series(1, 50000) AS i;
CREATE TABLE by_day (LIKE events) PARTITION BY RANGE (day);
CREATE TABLE by_day_1 PARTITION OF by_day FOR VALUES FROM (0) TO (10);
CREATE TABLE by_day_2 PARTITION OF by_day FOR VALUES FROM (10) TO (20);
CREATE TABLE by_day_3 PARTITION OF by_day FOR VALUES FROM (20) TO (30);
INSERT INTO by_day TABLE events;
ANALYZE events, by_day;

-- The first query of a new connection
\c
SELECT plan_of('SELECT llbeta_count(id) FROM events');

SELECT query, plan_of('SELECT ' || query) FROM unnest(ARRAY[
    'llbeta_count(id), llbeta_agg(country, 10), count(*) FROM events',
    'llbeta_agg(amount, 12, ''hll'') FROM events WHERE day > 3',
    'day, llbeta_agg(id) FROM events GROUP BY day HAVING count(*) > 1',
    'llbeta_count(id) FROM by_day WHERE day >= 10']) AS query;

SELECT query, plan_of('SELECT ' || query) ~ 'llbeta batch' AS batched FROM unnest(ARRAY[
    'count(*) FROM events',
    'llbeta_count(id), sum(id) FROM events',
    'llbeta_count(id + 1) FROM events',
    'llbeta_count(id, day) FROM events',
    'llbeta_count(ctid) FROM events',
    'llbeta_count(events) FROM events',
    'llbeta_count(DISTINCT id) FROM events',
    'llbeta_count(id) FILTER (WHERE day = 1) FROM events',
    'llbeta_count(day) FROM events WHERE id < 10',
    'llbeta_count(day) FROM events GROUP BY id',
    'llbeta_count(id) FROM events GROUP BY day, country',
    'llbeta_count(id) FROM events GROUP BY ROLLUP (day)',
    'llbeta_count(id) FROM events TABLESAMPLE SYSTEM (50)',
    'llbeta_count(a.id) FROM events AS a JOIN by_day USING (id)']) AS query;

-- EXPLAIN ANALYZE counts the rows as the ordinary plan would.
SELECT coalesce(node->>'Custom Plan Provider', node->>'Node Type') AS node, (node->'Actual Rows')::int AS rows,
       (node->'Rows Removed by Filter')::int AS removed
FROM jsonb_path_query(analysed('SELECT llbeta_count(id) FROM events WHERE day < 3 GROUP BY country'),
                      'strict $.** ? (@."Node Type" like_regex "Scan")') AS node;

SET parallel_setup_cost = 0;
SET min_parallel_table_scan_size = 0;
SELECT plan_of('SELECT llbeta_count(id) FROM events');
SET loglog_beta.enable_batch_scan = off;
SELECT plan_of('SELECT llbeta_count(id) FROM events');
RESET ALL;

-- Privileges, row security and barrier views
CREATE ROLE regress_llbeta_reader;
GRANT SELECT (day, amount) ON events TO regress_llbeta_reader;
CREATE VIEW first_week WITH (security_barrier) AS SELECT * FROM events WHERE day < 7;
GRANT SELECT ON first_week TO regress_llbeta_reader;
CREATE FUNCTION sees_first_week(day int) RETURNS boolean LANGUAGE plpgsql COST 0.001
    AS $$BEGIN ASSERT day < 7; RETURN true; END$$;
SET ROLE regress_llbeta_reader;
SELECT query, outcome('SELECT ' || query) FROM unnest(ARRAY[
    'llbeta_count(day) FROM events', 'llbeta_count(id) FROM events', 'llbeta_count(day) FROM events WHERE id > 0',
    'llbeta_count(day) FROM by_day', 'llbeta_count(day) FROM first_week WHERE sees_first_week(day)']) AS query;
RESET ROLE;
ALTER TABLE events ENABLE ROW LEVEL SECURITY;
CREATE POLICY five_days ON events USING (day IN (SELECT generate_series(0, 4)));
SET ROLE regress_llbeta_reader;
SELECT outcome(query), plan_of(query) ~ 'llbeta batch' AS batched
FROM (VALUES ('SELECT llbeta_count(day) FROM events WHERE sees_first_week(day)')) AS t (query);
RESET ROLE;

DROP VIEW first_week;
DROP TABLE events, by_day;
DROP ROLE regress_llbeta_reader;
