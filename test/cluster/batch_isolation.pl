# Snapshots, SERIALIZABLE conflicts and statistics are the same with the batch scan as without it.
use strict;
use warnings;

use IPC::Run;
use Servers;
use Test::More;

my $server = new_server('isolation', 'autovacuum = off');
my $count = 'SELECT llbeta_count(id) FROM t';

for my $enabled (qw(on off)) {
    sql($server, 'DROP TABLE IF EXISTS t; CREATE TABLE t AS SELECT generate_series(1, 1000) AS id; VACUUM ANALYZE t');
    my ($first, $second) = map { open_session($server) } 1, 2;
    $_->("SET loglog_beta.enable_batch_scan = $enabled") for $first, $second;
    is($first->("SELECT plan_of('$count') ~ 'llbeta batch'"), $enabled eq 'on' ? 't' : 'f', "$enabled: the plan");

    is($first->("BEGIN ISOLATION LEVEL REPEATABLE READ; $count"), 1000, "$enabled: all rows");
    is($second->("BEGIN; DELETE FROM t WHERE id > 900; $count; COMMIT"), 900, "$enabled: a transaction sees its own changes");
    is($first->("$count; COMMIT; $count"), "1000\n900", "$enabled: a snapshot holds until it ends");

    # Each reads what the other then changes.
    $_->("BEGIN ISOLATION LEVEL SERIALIZABLE; $count") for $first, $second;
    $_->('INSERT INTO t VALUES (0)') for $first, $second;
    is($first->('COMMIT'), '', "$enabled: the first commits");
    like($second->('COMMIT'), qr/could not serialize/, "$enabled: write skew is caught");

    # Here the conflict is found by the scan, in a row that it cannot see.
    $_->('BEGIN ISOLATION LEVEL SERIALIZABLE; INSERT INTO t VALUES (-1)') for $first, $second;
    $_->($count) for $first, $second;
    $first->('COMMIT');
    like($second->('COMMIT'), qr/could not serialize/, "$enabled: a read after a write is caught");

    my $read = "SELECT pg_stat_get_xact_tuples_returned('t'::regclass)";
    my ($before, undef, $after) = split /\n/, $first->("BEGIN; $read; $count; $read; COMMIT");
    is($after - $before, 902, "$enabled: the rows read are counted");

    is($first->("BEGIN; DECLARE d SCROLL CURSOR FOR $count; FETCH d; MOVE d; FETCH PRIOR d; COMMIT"),
        "902\n902", "$enabled: a cursor scrolls");

    # The second session's update waits for the first's, and then runs its subqueries again for the new row.
    sql($server, 'DROP TABLE IF EXISTS totals; CREATE TABLE totals AS SELECT 10 AS most, 0 AS users');
    $first->('BEGIN; UPDATE totals SET most = 20');
    my $update = 'UPDATE totals SET users = (SELECT llbeta_count(id) FROM t WHERE id BETWEEN 1 AND most) + 1000 * c
                  FROM (SELECT llbeta_count(id) AS c FROM t WHERE id > 0) AS counted RETURNING users';
    is($second->("SELECT plan_of('$update') ~ 'llbeta batch.*llbeta batch'"), $enabled eq 'on' ? 't' : 'f', "$enabled: the update's plan");
    my $waiting = IPC::Run::start([ 'psql', '-XAtq', '-d', $server->connstr('postgres'),
        '-c', "SET loglog_beta.enable_batch_scan = $enabled", '-c', $update ], '>', \my $updated);
    $server->poll_query_until('postgres', 'SELECT count(*) = 1 FROM pg_locks WHERE NOT granted') or die 'the update did not wait';
    $first->('COMMIT');
    $waiting->finish;
    is($updated, "900020\n", "$enabled: an update sees the row that it waited for");
    $_->(undef) for $first, $second;
}

done_testing();
