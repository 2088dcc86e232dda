# Many clients upsert into the same rollup rows while the server is killed, and it recovers.
use strict;
use warnings;

use PostgreSQL::Test::Utils;
use Servers;
use Test::More;

my $server = new_server('crash');
sql($server, q(
    CREATE TABLE events (day int, visitor bigint);
    CREATE TABLE rollup (day int PRIMARY KEY, users llbeta)));

my $script = PostgreSQL::Test::Utils::tempdir . '/upsert.sql';
append_to_file($script, <<'SQL');
\set day random(1, 3)
\set first random(1, 1000000)
BEGIN;
INSERT INTO events SELECT :day, generate_series(:first, :first + 9);
INSERT INTO rollup AS t SELECT :day, llbeta_agg(i::bigint) FROM generate_series(:first, :first + 9) AS i
    ON CONFLICT (day) DO UPDATE SET users = t.users || excluded.users;
\if :first % 10 = 0
ROLLBACK;
\else
COMMIT;
\endif
SQL

for my $rows (3000, 20000, 40000) {
    my $clients = IPC::Run::start(
        [ 'pgbench', '-n', '-c', 8, '-T', 600, "--random-seed=$rows", '-f', $script, $server->connstr('postgres') ],
        '>&', \my $output);
    $server->poll_query_until('postgres', "SELECT count(*) > $rows FROM events") or die $output;
    # No checkpoint is written, so the next start replays the log.
    $server->stop('immediate');
    $clients->finish;
    $server->start;
    is(sql($server, q(
        SELECT count(*) FILTER (WHERE users = rebuilt)
        FROM rollup FULL JOIN (SELECT day, llbeta_agg(visitor) AS rebuilt FROM events GROUP BY day) AS t USING (day))),
        3, "after $rows rows and a crash, each sketch is that of the committed rows");
}
is(scalar(() = slurp_file($server->logfile) =~ /automatic recovery in progress/g), 3, 'each start was a recovery');

done_testing();
