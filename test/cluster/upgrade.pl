# From 1.0.0 to the present version: this library under the old catalogue, then the update.
use strict;
use warnings;

use Servers;
use Test::More;

my $server = new_server('upgrade');
my $has_hll = is_available($server, 'hll');

# The owner is no superuser, and has moved the extension since installing it.
sql($server, 'CREATE ROLE owner');
for my $database (qw(updated fresh)) {
    sql($server, "CREATE DATABASE $database OWNER owner");
    sql($server, "ALTER DATABASE $database SET search_path = public, \"Sketch Tools\"");
    sql($server, 'SET ROLE owner; CREATE SCHEMA "Sketch Tools"', $database);
}
sql($server, 'SET ROLE owner; CREATE EXTENSION loglog_beta SCHEMA "Sketch Tools"', 'fresh');
sql($server, q(SET ROLE owner; CREATE EXTENSION loglog_beta VERSION '1.0.0';
               RESET ROLE; ALTER EXTENSION loglog_beta SET SCHEMA "Sketch Tools"), 'updated');

sub run { return sql($server, $_[0], 'updated') }

run(q(
    \i test/support/helpers.sql
    \i test/support/rollups.sql
    CREATE TABLE events AS SELECT i::bigint AS id, 'user ' || i % 700 AS name, i % 3 AS kind FROM generate_series(1, 5000) AS i;
    CREATE DOMAIN audience AS llbeta(12) DEFAULT llbeta_empty(12);
    CREATE TABLE people (
        name text, plain llbeta DEFAULT llbeta_empty(), named llbeta(10) DEFAULT llbeta_empty(scheme => 'redis'), followers audience,
        stored llbeta DEFAULT '\xb10e003f040000000100001f4ac4057b' CHECK (#stored < 10),
        own llbeta GENERATED ALWAYS AS (llbeta_add(llbeta_empty(), name)) STORED);
    INSERT INTO people (name) VALUES ('a'), ('b');
    CREATE INDEX by_size ON rollups ((#s));
    CREATE INDEX by_bytes ON rollups (small);
    CREATE INDEX by_hash ON rollups USING hash (s);
    CREATE INDEX by_sketch ON people (llbeta_add(llbeta_empty(), name)) WHERE plain = llbeta_empty();
    CREATE VIEW counts AS
        SELECT kind, llbeta_count(id) AS ids, llbeta_agg(name, 12, 'trino') AS names, llbeta_mmv_count(id::numeric) AS mmv,
               llbeta_add_all(llbeta_empty(8), '{a,b}') AS listed, llbeta_export(llbeta_agg(id), 'hll') AS exported,
               llbeta_count(llbeta_agg(id)) OVER (ORDER BY kind ROWS 1 PRECEDING) AS rolling
        FROM events GROUP BY kind;
    CREATE VIEW joined AS SELECT name || small AS labelled, llbeta_import(llbeta_export(small, 'hll'), 'hll') AS imported FROM rollups;
    CREATE MATERIALIZED VIEW frozen AS TABLE counts;
    CREATE FUNCTION nobody() RETURNS llbeta IMMUTABLE RETURN llbeta_empty(9);
    CREATE AGGREGATE one_by_one(integer) (SFUNC = llbeta_add, STYPE = llbeta);
) . ($has_hll ? q(
    CREATE EXTENSION loglog_beta_hll CASCADE;
    CREATE VIEW as_hll AS SELECT llbeta_estimate(small::hll(8, 5)) FROM rollups;
) : 'CREATE VIEW as_hll AS SELECT 1'));
run('\i test/support/released_calls.sql');

my $everything = q(
    BEGIN;
    INSERT INTO people (name) VALUES ('c');
    REFRESH MATERIALIZED VIEW frozen;
    SELECT digest_of('TABLE ' || name) FROM unnest('{rollups, people, counts, joined, frozen, as_hll}'::text[]) AS name;
    SELECT nobody(), one_by_one(kind) FROM events;
    SET LOCAL enable_seqscan = off;
    SELECT plan_of(query) ~ 'Index', outcome(query) FROM unnest(ARRAY[
        'SELECT count(*) FROM rollups WHERE #s = 3', 'SELECT count(*) FROM rollups WHERE small = sketch_of(1, 3, 8)',
        'SELECT count(*) FROM rollups WHERE s = sketch_of(1, 3)',
        $$SELECT name FROM people WHERE llbeta_add(llbeta_empty(), name) = llbeta_add(NULL, 'c') AND plain = llbeta_empty()$$]) AS query;
    ROLLBACK);

# Under the old catalogue
is(run(q(SELECT extversion FROM pg_extension WHERE extname = 'loglog_beta')), '1.0.0', 'the catalogue is the old one');
is(run(q(SELECT count(*) FROM pg_proc WHERE probin ~ 'loglog_beta' AND outcome(format('SELECT fmgr_c_validator(%s)', oid)) <> '')),
    0, 'the library has every function that it names');
for my $settings ([], \@PLAN_IN_PARALLEL) {
    is(run(join('', map { "SET $_; " } @$settings) . q(
        SELECT llbeta_count(name), count(DISTINCT name), llbeta_count(id) FILTER (WHERE id <= 1000) FROM events;
        SELECT llbeta_count(name), llbeta_agg(id) = sketch_of(1, 5000) FROM events;
        SELECT count(DISTINCT name) FROM events)), "700|700|1000\n700|t\n700", 'counts are right before the update');
}
is(run('SELECT DISTINCT stored = sketch_of(1, 1) FROM people'), 't', 'bytes that 1.0.0 wrote are the bytes written today');
cmp_ok(run('SELECT count(*) FROM released_calls'), '>', 300, 'the released calls are listed');
my $before = run($everything);
like($before, qr/(^t\|\w+\n){3}t\|c\z/m, 'the indexes are used');

# A connection that has planned its queries stays open across the update.
my $session = open_session($server);
$session->("\\c updated\nPREPARE planned AS SELECT llbeta_empty(), llbeta_count(id) FROM events");
my $planned = $session->('EXECUTE planned');
$session->($everything);

run('SET ROLE owner; ALTER EXTENSION loglog_beta UPDATE');
run('ALTER EXTENSION loglog_beta_hll UPDATE') if $has_hll;

is(run(q(SELECT installed_version = default_version AND default_version <> '1.0.0' FROM pg_available_extensions WHERE name = 'loglog_beta')),
    't', 'the update reaches the present version');
is(run($everything), $before, 'columns, defaults, views and indexes give what they gave');
is($session->($everything), $before, 'in a connection from before the update too');
is($session->('EXECUTE planned'), $planned, 'as does its prepared statement');
$session->(undef);
is(run('SELECT call, resolution, resolution(call) FROM released_calls WHERE resolution(call) IS DISTINCT FROM resolution'),
    '', 'each released call resolves, with the same parameter and result types');
is(run(q(ALTER TABLE people ALTER plain TYPE llbeta(14, uuid); SELECT DISTINCT plain = llbeta_empty(key_type => 'uuid') FROM people;
         ALTER TABLE people ALTER plain TYPE llbeta USING llbeta_empty())), 't', 'what is new works on old tables');

sub dump_of {
    my ($database, @options) = @_;
    IPC::Run::run([ 'pg_dump', @options, '-d', $server->connstr($database) ], '>', \my $dump) or die "pg_dump of $database failed";
    return $dump;
}

sql($server, 'CREATE DATABASE restored');
sql($server, 'ALTER DATABASE restored SET search_path = public, "Sketch Tools"');
sql($server, dump_of('updated'), 'restored');
is(sql($server, $everything, 'restored'), $before, 'a dump of the updated database restores');

# For pg_upgrade, pg_dump writes out each member of an extension. Only the OIDs may differ.
sub catalogue_of {
    my ($database) = @_;
    sql($server, 'DROP SCHEMA public CASCADE', $database);
    return [ grep { !/binary_upgrade_set_next|^\\(un)?restrict/ } split /\n/, dump_of($database, '--binary-upgrade', '--schema-only') ];
}

my $fresh = catalogue_of('fresh');
ok(grep(/^CREATE AGGREGATE .*llbeta_count/, @$fresh), 'the dump spells out the catalogue');
is_deeply(catalogue_of('updated'), $fresh, 'an updated and a new install have the same catalogue');

done_testing();
