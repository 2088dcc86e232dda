# What single-row upserts write, with and without the guard of docs/production.md.
use strict;
use warnings;

use PostgreSQL::Test::Utils;
use Servers;
use Test::More;

my ($already, $writes) = (200_000, 2000);
my $server = new_server('write_cost', 'autovacuum = off', 'wal_level = replica', 'max_wal_size = 1GB');
my ($upsert, $guard) = slurp_file('docs/production.md') =~ /^(INSERT INTO daily .*\nON CONFLICT .*)\n(WHERE .*);$/m
    or die 'the page has no guarded upsert';
$upsert =~ s/\b42::bigint/id/ or die 'the upsert has no id';

# Each upsert is a transaction. Returns the WAL for each, the table's growth, and the final sketch.
sub measure {
    my ($statement) = @_;
    return split /\|/, sql($server, qq(
        DROP TABLE IF EXISTS daily;
        CREATE TABLE daily (day date PRIMARY KEY, users llbeta(14, bigint));
        INSERT INTO daily VALUES ('2026-01-01', sketch_of(1, $already));
        SELECT pg_current_wal_insert_lsn() AS start \\gset
        DO \$\$ DECLARE id bigint := $already; BEGIN
            FOR n IN 1 .. $writes LOOP id := id + 1; $statement; COMMIT; END LOOP;
        END \$\$;
        SELECT round((pg_current_wal_insert_lsn() - :'start') / $writes), pg_table_size('daily') / 1024,
               users = sketch_of(1, $already + $writes) FROM daily));
}

my $unchanged = sql($server, qq(
    WITH RECURSIVE steps (id, s, same) AS (
        SELECT ${already}::bigint, sketch_of(1, $already), NULL::boolean
        UNION ALL SELECT id + 1, next, next = s FROM steps, llbeta_add(s, id + 1) AS next WHERE id < $already + $writes)
    SELECT round(100 * avg(same::integer)) FROM steps));
my @plain = measure($upsert);
my @guarded = measure("$upsert $guard");
note "$writes new ids into a sketch of $already, of which $unchanged% change nothing";
note "$_->[0]: $_->[1] bytes of WAL for each, and a table of $_->[2] kB" for [ 'plain', @plain ], [ 'guarded', @guarded ];

is("$plain[2] $guarded[2]", 't t', 'both give the sketch of all the ids');
cmp_ok($guarded[0], '<', $plain[0] / 8, 'the guard saves most of the WAL');
cmp_ok($guarded[1], '<', $plain[1] / 8, 'and most of the dead rows');

done_testing();
