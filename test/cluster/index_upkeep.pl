# The index in a server's life: new connections, dumps, crashes, autovacuum and old snapshots.
use strict;
use warnings;

use PostgreSQL::Test::Utils;
use Servers;
use Summaries;
use Test::More;

my $server = new_index_server('upkeep', 'wal_level = minimal', 'max_wal_senders = 0');
my $alone = qr/^merged [1-9]\d*, skipped \d+, scanned 0\z/;

sub filling { return "INSERT INTO $_[0] SELECT i, i % 3 FROM generate_series(1, 5000) AS i" }
sub creation {
    my ($table, $kind) = (@_, '');
    return "CREATE $kind TABLE $table (id int, kind int); @{[ filling($table) ]};
        CREATE INDEX ${table}_index ON $table USING llbeta (id, kind) WITH (precision = 15, pages_per_range = 4)";
}
sub check { return "SELECT checked('SELECT kind, llbeta_agg(id), count(*) FROM $_[0] GROUP BY 1')" }

sql($server, creation('t') . '; VACUUM ANALYZE t');
like(sql($server, "EXPLAIN SELECT $_ FROM t"), qr/llbeta index scan/, "a connection's first query: $_") for 'count(*)', 'llbeta_count(id)';

{
    my $run = strict_session($server);
    my $prepared = 'EXECUTE p; EXPLAIN EXECUTE p';
    like($run->("PREPARE p AS SELECT count(*) FROM t; $prepared"), qr/^5000\n.*llbeta index scan/s, 'a prepared statement');
    sql($server, 'REINDEX INDEX CONCURRENTLY t_index');
    like($run->($prepared), qr/^5000\n.*llbeta index scan/s, 'follows a rebuilt index');
    sql($server, 'DROP INDEX CONCURRENTLY t_index');
    like($run->($prepared), qr/^5000\n.*Seq Scan/s, 'and does without a dropped one');
    $run->('CREATE INDEX t_index ON t USING llbeta (id, kind) WITH (precision = 15, pages_per_range = 4)');
    $run->(undef);
}

{
    my $dump = PostgreSQL::Test::Utils::tempdir . '/dump';
    sql($server, 'CREATE DATABASE restored');
    command_ok([ qw(pg_dump --no-sync -Fc -f), $dump, $server->connstr('postgres') ], 'a dump');
    command_ok([ qw(pg_restore --exit-on-error -d), $server->connstr('restored'), $dump ], 'is restored');
    like(sql($server, 'VACUUM ANALYZE t; ' . check('t'), 'restored'), $alone, 'and its index answers after VACUUM');
    is(sql($server, q(SELECT "precision", pages_per_range FROM llbeta_index_info('t_index')), 'restored'), '15|4', 'with the same options');
}

{
    # Under wal_level = minimal a new index's pages are logged at commit, or else synced.
    sql($server, "SET wal_skip_threshold = '$_->[1]'; BEGIN; @{[ creation($_->[0]) ]}; COMMIT; VACUUM ANALYZE $_->[0]")
      for [ 'logged', '1GB' ], [ 'synced', 0 ];
    sql($server, creation('unlogged', 'UNLOGGED') . '; VACUUM ANALYZE unlogged');
    like(sql($server, check('unlogged')), $alone, 'an unlogged table');
    sql($server, 'CREATE TABLE halted AS TABLE t; CREATE INDEX ON halted USING llbeta (gated(id)); DELETE FROM halted WHERE id <= 1000');
    my $vacuum = start_script($server, 'VACUUM ANALYZE halted', 'row 3000');
    # Its commit flushes what the VACUUM has logged.
    sql($server, 'INSERT INTO t VALUES (0, 0)');
    $server->stop('immediate');
    eval { $vacuum->() };
    $server->start;

    like(sql($server, check($_)), $alone, "after a crash, the index that was $_") for qw(logged synced);
    my $halted = q(SELECT checked('SELECT llbeta_agg(gated(id)) FROM halted'));
    is(sql($server, "$halted; VACUUM halted; $halted"), "merged 0, skipped 0, scanned 1\nmerged 1, skipped 0, scanned 0", 'one that VACUUM was summarising');
    is(sql($server, q(SELECT ranges FROM llbeta_index_info('unlogged_index'))), 0, 'the unlogged one is empty');
    like(sql($server, filling('unlogged') . '; VACUUM ANALYZE unlogged; ' . check('unlogged')), $alone, 'and fills again');
    like(sql($server, 'ALTER TABLE unlogged SET LOGGED; VACUUM unlogged; ' . check('unlogged')), $alone, 'and can be made logged');
}

{
    sql($server, creation('tended') . '; DELETE FROM tended WHERE id % 2 = 0; ' . filling('tended'));
    sql($server, 'ALTER SYSTEM SET autovacuum = on; ALTER SYSTEM SET autovacuum_naptime = 1; SELECT pg_reload_conf()');
    ok($server->poll_query_until('postgres', q(SELECT coverage = 1 FROM llbeta_index_info('tended_index'))), 'autovacuum makes the summaries');
    like(sql($server, check('tended')), $alone, 'and they are right');
}

SKIP: {
    skip 'this PostgreSQL has no old_snapshot_threshold', 1 if sql($server, 'SHOW server_version_num') >= 170000;
    sql($server, 'ALTER SYSTEM SET old_snapshot_threshold = 0; ALTER SYSTEM RESET autovacuum');
    $server->restart;
    my $reader = open_session($server);
    like($reader->('BEGIN ISOLATION LEVEL REPEATABLE READ; ' . check('logged')), $alone, 'a young snapshot uses summaries');
    # With that setting, a snapshot is too old after five seconds.
    sql($server, 'SELECT pg_sleep(5.5); VACUUM synced');
    like($reader->(check('logged')), qr/^merged 0, skipped 0, scanned [1-9]/, 'one that VACUUM may disregard does not');
    sql($server, 'DELETE FROM logged WHERE id = 1');
    like($reader->('SELECT count(*) FROM logged'), qr/snapshot too old/, 'so it gets the error that a scan would');
    $reader->(undef);
}

done_testing();
