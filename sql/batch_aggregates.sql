-- PostgreSQL's own aggregates beside ours give its own results and errors.
SET enable_sort = off;
SET max_parallel_workers_per_gather = 0;
CREATE TYPE mood AS ENUM ('low', 'high');
CREATE TABLE measures AS
    SELECT i AS id, i % 3000 AS many, i % 4 AS few, (v % 30000)::smallint AS s, (2147483647 - v)::int AS n,
           9223372036854775807 - v AS b, (1 / v::real)::real AS r, 10 ^ (v % 30) / 7 * (1 - v % 2 * 2) AS f,
           round(v / 7.0, v % 5) AS exact, v::money AS cash, v * interval '1 day 1.5 s' AS span, v % 9 > 0 AS flag,
           date '2000-01-01' - v AS day, to_timestamp(v) AS at, md5(v::text) AS t, v::char(6) AS padded,
           ARRAY[v % 7, v] AS list, (enum_range(NULL::mood))[1 + v % 2] AS mood, v::bit(16) AS bits
    FROM generate_series(1, 12000) AS i, nullif(i * (i % 4 <> 3)::int, 0) AS v;
ANALYZE measures;

-- The sums of r and f depend on the order of the rows, which spilling must keep.
CREATE TEMP TABLE calls (kind, calls) AS
    SELECT kind, string_agg(format('%s(%s)', name, argument), ', ')
    FROM (VALUES ('exact sums', '{sum,avg,stddev,stddev_pop,var_samp,var_pop}', '{s,n,b,exact}'),
                 ('float sums', '{sum,avg,stddev_samp,variance}', '{r,f}'),
                 ('other sums', '{sum}', '{cash,span}'), ('other sums', '{avg}', '{span}'),
                 ('extremes', '{min,max,count}', '{s,n,b,r,f,exact,cash,span,day,at,at::timestamp,t,upper(t),padded,list,mood}'),
                 ('logic', '{bool_and,bool_or,every}', '{flag}'), ('logic', '{bit_and,bit_or,bit_xor}', '{s,b,bits}'))
             AS t (kind, names, arguments),
         unnest(names::text[]) AS name, unnest(arguments::text[]) AS argument
    GROUP BY kind;
CREATE TEMP VIEW queries AS SELECT kind, format('SELECT llbeta_agg(id), %s FROM measures ', calls) AS query FROM calls;
SELECT kind, compared(query) AS whole, compared(query || 'WHERE id % 2 = 2') AS no_rows, compared(query || 'GROUP BY few') AS grouped
FROM queries ORDER BY kind;
SET work_mem = '64kB';
SELECT kind, compared(query || 'GROUP BY many'), (analysed(query || 'GROUP BY many')->'Plan'->'Passes')::int > 1 AS spills
FROM queries ORDER BY kind;
RESET work_mem;

SET max_parallel_workers_per_gather = 2;
SET parallel_setup_cost = 0;
SET parallel_tuple_cost = 0;
SET min_parallel_table_scan_size = 0;
SELECT kind, compared(query || 'WHERE id % 2 = 2', 'llbeta combine') AS no_rows, compared(query || 'GROUP BY few', 'llbeta combine') AS grouped
FROM queries WHERE kind <> 'float sums' ORDER BY kind;
SET max_parallel_workers_per_gather = 0;

-- Errors, and the short cuts that avoid them
SELECT call, compared(format('SELECT llbeta_agg(id), %s FROM measures GROUP BY few', call)) FROM unnest(ARRAY[
    'sum(1e308::float8)', 'sum(3e38::real)', 'avg(1e200::float8 * id)', 'sum(''92233720368547758''::money)',
    'sum(interval ''100000000 years'')', 'sum(n + id * 2)', 'avg(CASE id WHEN 9 THEN ''NaN'' WHEN 10 THEN ''infinity'' ELSE exact END)',
    'sum(1 / few)', 'sum(1 / few) FILTER (WHERE few <> 0)', 'sum(CASE WHEN few <> 0 THEN 1 / few END)',
    'count(*) FILTER (WHERE few = 0 OR 1 / few = 1)', 'count(*) FILTER (WHERE few <> 0 AND 1 / few = 1)',
    'count(*) FILTER (WHERE flag AND 1 / (few - 3) = 1)',
    'max(CASE WHEN id < 0 THEN current_setting(''no.such'') END)', 'max(CASE WHEN id = 9 THEN current_setting(''no.such'') END)',
    'llbeta_count(point(id, 1))', 'llbeta_count(point(id, 1)) FILTER (WHERE id < 0)', 'llbeta_count(ROW(id, to_json(t)))',
    'llbeta_agg(list, 14, ''redis'')']) AS call;

DROP TABLE measures;
DROP TYPE mood;
