# Sketches reach a streaming standby and a logical subscriber unchanged.
use strict;
use warnings;

use Servers;
use Test::More;

my $primary = new_server('primary', 'autovacuum = off');
sql($primary, "\\i test/support/rollups.sql");
$primary->backup('base');
my $standby = PostgreSQL::Test::Cluster->new('standby');
$standby->init_from_backup($primary, 'base', has_streaming => 1);
$standby->start;

my $subscriber = new_server('subscriber');
sql($primary, 'CREATE PUBLICATION rollups FOR TABLE rollups');
for my $binary (qw(false true)) {
    sql($subscriber, "CREATE DATABASE binary_$binary TEMPLATE postgres");
    sql($subscriber, qq(
        CREATE TABLE rollups (id int PRIMARY KEY, name text, s llbeta, small llbeta(8));
        CREATE SUBSCRIPTION binary_$binary CONNECTION '@{[ $primary->connstr ]} dbname=postgres'
            PUBLICATION rollups WITH (binary = $binary)), "binary_$binary");
    $subscriber->poll_query_until("binary_$binary", "SELECT bool_and(srsubstate = 'r') FROM pg_subscription_rel") or die;
}

sql($primary, q(
    UPDATE rollups SET s = llbeta_add(s, -id::bigint), small = small || sketch_of(-500, 0) WHERE id % 2 = 0;
    INSERT INTO rollups (s) SELECT s FROM rollups;
    CREATE TABLE events AS SELECT i, i % 5 AS day FROM generate_series(1, 100000) AS i;
    VACUUM ANALYZE events;
    DELETE FROM events WHERE i % 3 = 0));
my $writer = open_session($primary);
$writer->('BEGIN; INSERT INTO events SELECT -i, day FROM events; DELETE FROM events WHERE day = 1; SELECT pg_switch_wal()');
$primary->wait_for_catchup($_) for $standby, 'binary_false', 'binary_true';

my $digest = "SELECT digest_of('TABLE rollups')";
is(sql($standby, $digest), sql($primary, $digest), 'streaming standby');
is(sql($subscriber, $digest, "binary_$_"), sql($primary, $digest), "logical replication, binary = $_") for qw(false true);

my $query = 'SELECT day, llbeta_agg(i), count(*) FROM events GROUP BY day';
like(sql($standby, "SELECT plan_of('$query')"), qr/llbeta batch/, 'the standby plans a batch scan');
is(sql($standby, "SELECT digest_of('$query')"),
    sql($primary, "SET loglog_beta.enable_batch_scan = off; SELECT digest_of('$query')"),
    'and sees only the committed rows');
$writer->(undef);

done_testing();
