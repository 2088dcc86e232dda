# Sketches come back identical from COPY and from a dump, and a bad one fails when it is loaded.
use strict;
use warnings;

use PostgreSQL::Test::Utils;
use Servers;
use Test::More;

my $server = new_server('copy');
my $directory = PostgreSQL::Test::Utils::tempdir;
sql($server, "\\i test/support/rollups.sql");
my $digest = "SELECT digest_of('TABLE rollups')";

for my $format (qw(text csv binary)) {
    is(sql($server, qq(
        CREATE TEMP TABLE copied (LIKE rollups);
        COPY rollups TO '$directory/$format' (FORMAT $format);
        COPY copied FROM '$directory/$format' (FORMAT $format);
        SELECT digest_of('TABLE copied'))), sql($server, $digest), "$format COPY");
}

sub load_binary {
    my ($bytes, $type) = @_;
    open my $file, '>:raw', "$directory/one" or die $!;
    print $file "PGCOPY\n\377\r\n\0", pack('NN n N/a* n', 0, 0, 1, $bytes, 0xFFFF);
    close $file;
    return "CREATE TEMP TABLE one (s $type); COPY one FROM '$directory/one' (FORMAT binary); SELECT (llbeta_info(s)).precision FROM one";
}

my $run = open_session($server);
$run->("\\set VERBOSITY sqlstate\n");
my @valid = map { pack 'H*', $_ } split /\n/, sql($server, q(
    SELECT DISTINCT ON ((llbeta_info(s)).encoding) encode(s::bytea, 'hex') FROM rollups
    WHERE (llbeta_info(s)).precision = 6 AND #s > 0));
is(scalar @valid, 3, 'there is a sketch of each encoding to cut');
my @malformed = (
    (map { my $whole = $_; "$whole\0", map { substr $whole, 0, $_ } 0 .. length($whole) - 1 } @valid),
    map { pack 'H*', $_ } qw(b20e003f040000000000001f b10e003f040000000200001f0200200001001000 b124000704000000000000070f0f));
is_deeply([ grep { $run->('DISCARD TEMP; ' . load_binary($_, 'llbeta')) !~ /ERROR:  22P03/ } @malformed ],
    [], 'binary COPY refuses each prefix, a trailing byte, and each fault');
$run->(undef);
is(sql($server, load_binary($valid[0], 'llbeta(4)')), 4, 'binary COPY folds to the modifier');
fails_with($server, load_binary($valid[0], 'llbeta(7)'), qr/22023.*precision 7 or more, not 6/, 'and refuses a coarser sketch');

my $has_hll = is_available($server, 'hll');
note 'postgresql-hll is not installed, so the companion is skipped' unless $has_hll;
sql($server, 'CREATE DATABASE source');
sql($server, qq(
    CREATE SCHEMA "Sketch Tools";
    CREATE EXTENSION loglog_beta SCHEMA "Sketch Tools";
    SET search_path = public, "Sketch Tools";
    \\i test/support/helpers.sql
    \\i test/support/rollups.sql
    CREATE TYPE colour AS ENUM ('red', 'green');
    CREATE TABLE colours AS SELECT llbeta_agg(c) AS s FROM unnest(enum_range(NULL::colour)) AS c;
    CREATE INDEX ON rollups ((#s));
    CREATE INDEX ON rollups USING hash (s);
    CREATE INDEX ON rollups (small);
    CREATE VIEW totals AS
        SELECT llbeta_union(small || llbeta_add(NULL, id::bigint)::bytea::llbeta(8)) AS s, llbeta_count(name::varchar) AS names FROM rollups;
    CREATE MATERIALIZED VIEW frozen AS TABLE totals;
) . ($has_hll ? q(
    CREATE EXTENSION loglog_beta_hll CASCADE;
    CREATE VIEW as_hll AS SELECT llbeta_estimate(small::hll(8, 5)) FROM rollups;
) : 'CREATE VIEW as_hll AS SELECT 1'), 'source');

my $everything = q(
    SET search_path = public, "Sketch Tools";
    SELECT digest_of('TABLE ' || name) FROM unnest('{rollups, totals, frozen, as_hll}'::text[]) AS name;
    SELECT #llbeta_add(s, 'red'::colour) FROM colours;
    SELECT format_type(atttypid, atttypmod) FROM pg_attribute WHERE attrelid = 'rollups'::regclass AND attnum > 0 ORDER BY attnum;
    SELECT indexdef FROM pg_indexes WHERE tablename = 'rollups' ORDER BY 1);
for my $format (qw(custom plain)) {
    sql($server, "CREATE DATABASE $format");
    $server->command_ok([ 'pg_dump', "--format=$format", "--file=$directory/dump", 'source' ], "$format dump");
    $server->command_ok(
        $format eq 'plain'
        ? [ 'psql', '-Xq', '-v', 'ON_ERROR_STOP=1', '-d', $format, '-f', "$directory/dump" ]
        : [ 'pg_restore', '--exit-on-error', '-d', $format, "$directory/dump" ],
        "$format restore");
    is(sql($server, $everything, $format), sql($server, $everything, 'source'), "a $format dump comes back identical");
}

done_testing();
