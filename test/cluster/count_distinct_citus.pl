# The switch for count(DISTINCT), on for a role on a Citus coordinator and on its worker.
use strict;
use warnings;

use Servers;
use Test::More;

my $single = new_server('distinct_single');
plan skip_all => 'Citus is not installed' unless is_available($single, 'citus');

my ($coordinator, $worker) = map {
    new_server("distinct_$_", "shared_preload_libraries = 'citus'", "listen_addresses = '127.0.0.1'",
        "citus.local_hostname = '127.0.0.1'", "citus.node_conninfo = 'sslmode=disable'",
        'citus.enable_statistics_collection = off', 'max_prepared_transactions = 80', 'citus.shard_count = 4')
} qw(coordinator worker);
sql($_, 'CREATE EXTENSION citus') for $coordinator, $worker;
sql($coordinator, "SELECT citus_add_node('127.0.0.1', @{[ $worker->port ]})");
sql($_, q(
    CREATE TABLE events AS
        SELECT i % 4 AS tenant, i % 3 AS day, i AS visitor, 'page ' || i % 5000 AS page, i * 1.0 AS amount
        FROM generate_series(1, 12000) AS i;
    CREATE VIEW recent AS SELECT * FROM events WHERE day > 0;
    CREATE TABLE stored (tenant int, n bigint))) for $single, $coordinator;
sql($coordinator, q(
    SELECT create_distributed_table('events', 'tenant'), create_distributed_table('stored', 'tenant');
    CREATE ROLE dashboard LOGIN;
    GRANT ALL ON events, recent, stored TO dashboard;
    ALTER ROLE dashboard SET session_preload_libraries = 'loglog_beta';
    ALTER ROLE dashboard SET loglog_beta.approximate_count_distinct = on;
    ALTER ROLE dashboard SET loglog_beta.count_distinct_precision = 6));

sub as_dashboard { return ($_[1] // $coordinator)->safe_psql('postgres', $_[0], extra_params => [ '-U', 'dashboard' ]) }

is(as_dashboard("SELECT setting FROM pg_settings WHERE name = 'loglog_beta.approximate_count_distinct'", $worker), 'on', 'the worker has the switch too');

for my $template (
    'SELECT <visitor>, <page>, <page COLLATE "C">, <tenant> FROM events',
    'SELECT day, <visitor> FILTER (WHERE tenant > 0) FROM recent GROUP BY day HAVING <page> > 9 ORDER BY 2, 1',
    'SELECT <page> FROM events WHERE tenant = 1',
    'SELECT tenant, <visitor> FROM events GROUP BY tenant ORDER BY 1',
    'WITH w AS MATERIALIZED (SELECT day, <visitor> AS n FROM events GROUP BY day) SELECT sum(n) FROM w') {
    my $query = $template =~ s/<(\w.*?)>/count(DISTINCT $1)/gr;
    my $expected = sql($single, $template =~ s/<(\w.*?)>/llbeta_count($1, 6)/gr);
    is(as_dashboard("$query; PREPARE p AS $query; EXECUTE p; EXECUTE p"), join("\n", ($expected) x 3), $query);
}
like(as_dashboard('EXPLAIN VERBOSE SELECT count(DISTINCT page) FROM events'), qr/worker_partial_agg\(.*llbeta_count/, 'EXPLAIN shows it, on the shards');

is(as_dashboard('SELECT count(DISTINCT amount) FROM events'), 12000, 'a type that Citus would not send stays exact');
is(as_dashboard('SELECT count(DISTINCT ROW(day, visitor)) FROM events WHERE tenant = 1'), 3000, 'on the worker too');
is(as_dashboard(q(
    INSERT INTO stored SELECT tenant, count(DISTINCT visitor) FROM events GROUP BY tenant;
    INSERT INTO stored SELECT 9, count(DISTINCT visitor) FROM events WHERE tenant = 1;
    INSERT INTO stored SELECT tenant + 1, count(DISTINCT visitor) FROM events GROUP BY tenant;
    CREATE TEMP TABLE created AS SELECT count(DISTINCT visitor) AS n FROM events WHERE tenant = 1;
    SELECT count(*), min(n), max(n) FROM stored; TABLE created)), "9|3000|3000\n3000", 'what is stored is exact');
is(as_dashboard("SELECT outcome('SELECT count(DISTINCT visitor) FROM events WHERE tenant = 1')"), 3000, 'so is a query in a function');

my $query = 'SELECT llbeta_count(DISTINCT page), llbeta_count(visitor ORDER BY day) FROM events';
is(sql($coordinator, "$query; $query"), sql($single, "$query; $query"), 'DISTINCT and ORDER BY in our aggregates');
is(scalar(() = sql($coordinator, "EXPLAIN VERBOSE $query; EXPLAIN VERBOSE $query") =~ /Query: SELECT worker_partial_agg\(/g), 2,
    'they run on the shards, from the first query');

done_testing();
