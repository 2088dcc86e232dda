# A Citus coordinator and two workers.
use strict;
use warnings;

use Servers;
use Test::More;

my $single = new_server('single');
plan skip_all => 'Citus is not installed' unless is_available($single, 'citus');

my ($coordinator, @workers) = map {
    new_server($_, "shared_preload_libraries = 'citus'", "listen_addresses = '127.0.0.1'", "citus.local_hostname = '127.0.0.1'",
        "citus.node_conninfo = 'sslmode=disable'", 'citus.enable_statistics_collection = off',
        'max_prepared_transactions = 80', 'citus.shard_count = 4')
} qw(coordinator worker1 worker2);
sql($_, 'CREATE EXTENSION citus') for $coordinator, @workers;
sql($coordinator, "SELECT citus_add_node('127.0.0.1', @{[ $_->port ]})") for @workers;

my %pushed_down = (
    small => '(i % 30000)::smallint', plain => 'i', big => 'i * 4294967296', words => q('key ' || i),
    bounded => 'i::varchar(9)', id => 'md5(i::text)::uuid', bytes => 'int4send(i)', day => q(date '2000-01-01' + i),
    moment => 'to_timestamp(i)', clock => q(to_timestamp(i) AT TIME ZONE 'UTC'),
    cased => q((CASE WHEN i % 2 = 0 THEN 'A' ELSE 'a' END || i / 10) COLLATE any_case));
my %others = (
    amount => 'i % 999 * 1.0', padded => 'i::char(9)', folded => q((CASE WHEN i % 2 = 0 THEN 'A' ELSE 'a' END || i / 10)::citext),
    list => 'ARRAY[i]', document => 'to_jsonb(i)', flag => 'i > 5', measure => 'i::float8');
my %columns = (%pushed_down, %others);
sql($_, qq(
    CREATE EXTENSION citext;
    CREATE COLLATION any_case (provider = icu, locale = 'und-u-ks-level2', deterministic = false);
    CREATE TABLE events AS
        SELECT i AS row_id, i % 3 AS bucket, llbeta_add(NULL, i) AS sketch, @{[ join ', ', map { "$columns{$_} AS $_" } sort keys %columns ]}
        FROM generate_series(1, 20000) AS i;
    INSERT INTO events (row_id, bucket) VALUES (0, 7))) for $single, $coordinator;
sql($coordinator, "SELECT create_distributed_table('events', 'row_id')");

sub check {
    my ($aggregates, $runs_on_shards) = @_;
    my $calls = join ', ', @$aggregates;
    for my $rest ('', 'GROUP BY bucket ORDER BY bucket', 'WHERE row_id < 3', 'WHERE row_id < 0') {
        my $query = "SELECT $calls FROM events $rest";
        ok(sql($coordinator, $query) eq sql($single, $query), "same answer: $query");
        next unless $runs_on_shards;
        my ($task) = sql($coordinator, "EXPLAIN VERBOSE $query") =~ /Query: (.*)/;
        is(scalar(() = $task =~ /worker_partial_agg\(/g), scalar @$aggregates, "on the shards: $query");
    }
}

check([ 'llbeta_union(sketch)', 'llbeta_count(sketch)' ], 1);
for my $column (sort keys %columns) {
    check([ map { ("$_($column)", "$_($column, 11)") } qw(llbeta_count llbeta_agg llbeta_mmv_count) ], $pushed_down{$column});
}
check([ 'llbeta_agg(words COLLATE "C")', 'llbeta_count(cased COLLATE "C", 12)' ], 1);
check([ "llbeta_agg(big, 12, 'trino')", "llbeta_agg(words, 14, 'redis')" ], 1);

like(sql($coordinator, "CREATE TABLE local AS TABLE events; SELECT plan_of('SELECT llbeta_count(words) FROM local')"),
    qr/llbeta batch/, 'a local table keeps the batch scan');

done_testing();
