# Hypertables and continuous aggregates give the bytes that a plain table does.
use strict;
use warnings;

use Pages;
use Servers;
use Test::More;

my $server = new_server('timescaledb');
plan skip_all => 'TimescaleDB is not installed' unless is_available($server, 'timescaledb');
$server->append_conf('postgresql.conf', join "\n",
    "shared_preload_libraries = 'timescaledb'", 'timescaledb.telemetry_level = off', "timezone = 'UTC'");
$server->restart;
sql($server, 'CREATE DATABASE series');
check_page($server, 'series', 'docs/timescaledb.md');

sub run { return sql($server, $_[0], 'series') }

run("\\i test/support/helpers.sql\nCREATE TABLE plain AS TABLE events");

# The expected side has none of our planning, so that it is no party to a clash with TimescaleDB's.
sub same {
    my ($query, $on_plain, $name, @settings) = @_;
    my $expected = run("SET loglog_beta.enable_batch_scan = off; SELECT digest_of(\$\$$on_plain\$\$)");
    die "no rows: $on_plain" if $expected eq '';
    is(run(join('', map { "SET $_; " } @settings) . "SELECT digest_of(\$\$$query\$\$)"), $expected, $name);
}

sub check_rollups {
    my ($when) = @_;
    for ([ 'hourly', '1 hour' ], [ 'daily', '1 day' ]) {
        my ($view, $width) = @$_;
        same("TABLE $view", "SELECT time_bucket('$width', at), country, llbeta_agg(user_id) FROM plain GROUP BY 1, 2", "$view $when");
        same("SELECT llbeta_union(users), llbeta_count(users) FROM $view", 'SELECT llbeta_agg(user_id), llbeta_count(user_id) FROM plain',
            "the union of $view $when");
    }
}

sub check_events {
    my ($when) = @_;
    for my $query (
        'SELECT llbeta_agg(user_id), llbeta_count(user_id::text), count(*) FROM %s',
        'SELECT country, llbeta_agg(user_id, 12), sum(user_id) FROM %s WHERE country > 0 GROUP BY 1',
        "SELECT time_bucket('1 day', at), llbeta_count(user_id) FROM %s WHERE at >= '2026-01-10' GROUP BY 1",
        'SELECT country, count(DISTINCT user_id) FROM %s GROUP BY 1') {
        my @queries = map { sprintf $query, $_ } qw(events plain);
        same(@queries, "$when: $queries[0]");
        same(@queries, "$when, in parallel: $queries[0]", @PLAN_IN_PARALLEL);
    }
    # TimescaleDB swaps its own scan in for a compressed chunk, whose heap is empty.
    my ($chunk, $start, $end) = split /\|/, run(q(
        SELECT format('%I.%I', chunk_schema, chunk_name), range_start, range_end
        FROM timescaledb_information.chunks WHERE hypertable_name = 'events' ORDER BY range_start LIMIT 1));
    same("SELECT llbeta_agg(user_id) FROM $chunk", "SELECT llbeta_agg(user_id) FROM plain WHERE at >= '$start' AND at < '$end'",
        "$when: one chunk by its name");
}

ok(run(q(SELECT bool_and(is_compressed) FROM timescaledb_information.chunks
         WHERE hypertable_name = (SELECT materialization_hypertable_name FROM timescaledb_information.continuous_aggregates
                                  WHERE view_name = 'hourly'))) eq 't', 'the page has compressed the hourly rollup');
check_rollups('as the page leaves it');
check_events('uncompressed');

run(q(ALTER TABLE events SET (timescaledb.compress, timescaledb.compress_segmentby = 'country');
      SELECT compress_chunk(chunk) FROM show_chunks('events') AS chunk;
      ALTER MATERIALIZED VIEW daily SET (timescaledb.compress);
      SELECT compress_chunk(chunk) FROM show_chunks('daily') AS chunk));
check_events('compressed');

for my $table (qw(events plain)) {
    run(qq(INSERT INTO $table SELECT timestamptz '2026-01-05' + i * interval '1 minute', 1, 5000000000 + i FROM generate_series(1, 3000) AS i;
           DELETE FROM $table WHERE user_id < 1000));
}
check_events('partly compressed');
run("CALL refresh_continuous_aggregate('$_', NULL, NULL)") for qw(hourly daily);
check_rollups('after late rows and deletes');

run("ALTER MATERIALIZED VIEW $_ SET (timescaledb.materialized_only = false)") for qw(hourly daily);
run("INSERT INTO $_ SELECT timestamptz '2026-02-01' + i * interval '1 minute', 2, i FROM generate_series(1, 3000) AS i") for qw(events plain);
check_rollups('with rows that are not yet materialised');

done_testing();
