# Long loops can be cancelled, and memory stays bounded.
use strict;
use warnings;

use Servers;
use Test::More;

my $server = new_server('limits', 'max_parallel_workers_per_gather = 0', 'jit = off', 'autovacuum = off');
sql($server, q(
    CREATE TABLE events AS SELECT i::bigint AS id, i % 20 AS day, (i % 5000)::numeric AS amount FROM generate_series(1, 1000000) AS i;
    CREATE TABLE large AS SELECT array_agg(i) AS list FROM generate_series(1, 3000000) AS i;
    CREATE TABLE blobs AS SELECT '\x1498' || '\x00'::bytea || decode(repeat('0842108421', 1 << 21), 'hex') AS hll,
        '{"x":[' || repeat('0,', 10000000) || '0]}' AS json;
    CREATE TABLE five AS SELECT array_agg(sketch_of(n * 20000, n * 20000 + 180000, 18, 'bigquery')) AS sketches
        FROM generate_series(1, 5) AS n;
    ANALYZE;
    CREATE FUNCTION held() RETURNS bigint LANGUAGE sql
        RETURN (SELECT sum(total_bytes) FROM pg_backend_memory_contexts)));

# Each would run for hours. A loop that ignored the timeout would fail at the session's own limit.
my $run = open_session($server);
my $again = 'FROM generate_series(1, 1000000) AS n';
for my $query (
    "SELECT (SELECT llbeta_count(id) FROM events WHERE id <> n) $again",
    "SELECT llbeta_count(a.amount) FROM events AS a, events AS b",
    "SELECT llbeta_count(a.id) FROM events AS a, events AS b GROUP BY b.amount",
    "SELECT llbeta_count(ROW(n, list)) $again, large",
    "SELECT llbeta_count(llbeta_add_all(llbeta_add(NULL, n), list)) $again, large",
    "SELECT llbeta_count(llbeta_import(hll, 'hll', CASE WHEN n < 0 THEN 'int' END)) $again, blobs",
    "SELECT llbeta_union(llbeta_add(llbeta_empty(18), id)) OVER (ROWS 100000 PRECEDING) FROM events")
{
    like($run->("SET statement_timeout = '200ms'; $query; RESET statement_timeout"), qr/statement timeout/, $query);
}

# These loops are inside one call, which ends in another error unless it notices the timeout first.
for my $query ("SELECT llbeta_import(json, 'snowflake') FROM blobs", "SELECT llbeta_import(hll || '\\x00', 'hll') FROM blobs",
    "SELECT llbeta_add_all(llbeta_add(NULL, 1::smallint), array_fill(1, '{9000000}') || 40000)",
    "SELECT llbeta_intersection_count(VARIADIC sketches) / 0 FROM five")
{
    like($run->("SET statement_timeout = '30ms'; $query; RESET statement_timeout"), qr/statement timeout/, $query);
}

# The most that the backend holds while the query runs, sampled in a filter of one row in 10,000.
# With no argument, a batch scan would call the function only once.
$run->(q(
    CREATE FUNCTION pg_temp.sample(id bigint) RETURNS boolean LANGUAGE sql COST 1 STABLE
        RETURN set_config('test.peak', greatest(held(), current_setting('test.peak')::bigint)::text, false) <> id::text));
sub peak {
    my ($query, $rows) = @_;
    $query =~ s/ROWS_READ/events WHERE CASE WHEN id % 10000 = 0 THEN pg_temp.sample(id) ELSE true END AND id <= $rows/;
    $run->("SET test.peak = 0; SELECT count(q) FROM ($query OFFSET 0) AS q");
    return $run->('SHOW test.peak');
}
$run->("SET enable_sort = off; SET work_mem = '1MB'");
for my $query (
    'SELECT llbeta_count(id), llbeta_agg(amount) FROM ROWS_READ',
    'SELECT llbeta_count(id::text), llbeta_count((id, amount)), llbeta_mmv_count(to_jsonb(id)) FROM ROWS_READ',
    'SELECT llbeta_agg(id) FROM ROWS_READ GROUP BY day',
    'SELECT llbeta_count(llbeta_add(NULL, id)) FROM ROWS_READ',
    'SELECT llbeta_count(id), llbeta_count(amount), llbeta_mmv_count(id) FROM ROWS_READ GROUP BY id',
    'SELECT llbeta_count(id) OVER w, llbeta_count(llbeta_add(llbeta_empty(6), id)) OVER w FROM ROWS_READ WINDOW w AS (ROWS 20 PRECEDING)')
{
    peak($query, 20000);
    my ($usual, $tenfold) = (peak($query, 100000), peak($query, 1000000));
    ok($usual > 1e6 && $tenfold < $usual + 1e6, "ten times the rows, $usual and $tenfold bytes: $query");
}

my $repeat = q(
    SELECT count(outcome(query)) FROM generate_series(1, %d), unnest(ARRAY[
        'SELECT llbeta_agg((i, i::text), 18) FROM generate_series(1, 50) AS i',
        'SELECT llbeta_agg(i::numeric, 18 - i / 50) FROM generate_series(1, 50) AS i',
        'SELECT llbeta_count(id) FROM events WHERE 1 / (id - 2000) < 9 GROUP BY day',
        'SELECT llbeta_union(sketch_of(1, 20, 4, s)) OVER (ROWS 1 PRECEDING) FROM unnest(''{hll,redis}''::text[]) AS s',
        'SELECT llbeta_import(''149140ff'', ''hll'')']) AS query);
my ($before, $after) = map { $run->(sprintf $repeat, $_); $run->('SELECT held()') } 100, 1000;
ok($before > 1e6 && $after < $before + 50000, "repeated queries and errors leak nothing: $before and $after bytes");

is($run->(q(
    SET work_mem = '1GB';
    SET loglog_beta.enable_batch_scan = off;
    SELECT (ours - counted) * 1024 / 100000 <= 128
    FROM (SELECT (analysed('SELECT llbeta_count(id) FROM events WHERE id <= 300000 GROUP BY id % 100000')->'Plan'->'Peak Memory Usage')::int AS ours,
                 (analysed('SELECT count(id) FROM events WHERE id <= 300000 GROUP BY id % 100000')->'Plan'->'Peak Memory Usage')::int AS counted) AS t)),
    't', 'a group of 3 values takes at most 128 bytes');
is($run->(q(
    SET work_mem = '4MB';
    RESET loglog_beta.enable_batch_scan;
    SELECT (plan->'Actual Rows')::int = 1000000, (plan->'Disk Usage')::int > 0
    FROM jsonb_extract_path(analysed('SELECT llbeta_count(amount), llbeta_count(id) FROM events GROUP BY id'), 'Plan') AS plan)),
    't|t', 'a million groups spill and finish');
$run->(undef);

done_testing();
