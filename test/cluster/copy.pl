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
fails_with($server, load_binary(pack('H*', 'b10e003f050000000000001f'), 'llbeta(14, uuid)'), qr/22023.*key type uuid, not text/, 'or one of another key type');

SKIP: {
    skip 'soft errors need PostgreSQL 16', 3 if sql($server, 'SHOW server_version_num') < 160000;
    my $hex = join ',', map { unpack 'H*', $_ } @malformed;
    is(sql($server, qq(
        SELECT count(*) FROM string_to_table('$hex', ',') AS hex, unnest('{llbeta, llbeta_state, llbeta_mmv_state}'::text[]) AS type
        WHERE pg_input_is_valid(hex, type))), 0, 'each fault is a soft error');
    is(sql($server, q(
        SELECT string_agg(coalesce(soft.sql_error_code, 'valid'), ' ' ORDER BY number),
               bool_and(coalesce(soft.sql_error_code || ' ' || soft.message = hard, hard = 'true'))
        FROM (VALUES (1, 'hello', 'llbeta'), (2, '\021\213\177', 'llbeta'), (3, '\021\9', 'llbeta'), (4, '\x108b7f', 'llbeta'),
                     (5, llbeta_empty(12)::text, 'llbeta(14)'), (6, llbeta_add(NULL, 1)::text, 'llbeta(14, bigint)'),
                     (7, llbeta_empty(16)::text, 'llbeta(14, bigint)'), (8, '{118b7f, 118b}', 'llbeta[]')) AS t (number, input, type),
             pg_input_error_info(input, type) AS soft, outcome(format('SELECT %L::%s IS NOT NULL', input, type)) AS hard)),
        '22P02 valid 22P02 22023 22023 22023 valid 22P03|t', 'a soft error is the error that a cast gives');
    fails_with($server, q(SELECT pg_input_is_valid('zz', 'llbeta'); SELECT llbeta_empty(3)), qr/22023/, 'and later errors are hard');
}

SKIP: {
    skip 'ON_ERROR needs PostgreSQL 17', 1 if sql($server, 'SHOW server_version_num') < 170000;
    is(sql($server, qq(
        COPY (VALUES (1, sketch_of(1, 5)::text), (2, 'hello'), (3, llbeta_add(NULL, 'a')::text), (4, sketch_of(4, 9)::text))
            TO '$directory/mixed';
        CREATE TEMP TABLE loaded (id integer, s llbeta(14, bigint));
        COPY loaded FROM '$directory/mixed' (ON_ERROR ignore);
        SELECT array_agg(id), llbeta_count(s) FROM loaded)), '{1,4}|9', 'COPY can skip the rows that a column refuses');
}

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
    CREATE TABLE typed (a llbeta(14, bigint) DEFAULT llbeta_empty(key_type => 'bigint'), b llbeta(8, float8), c llbeta(8, int32));
    INSERT INTO typed (b, c) VALUES (llbeta_add(NULL, 1::float8), llbeta_add(llbeta_empty(8, 'bigquery'), llbeta_as_integer(1)));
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
    SELECT digest_of('TABLE ' || name) FROM unnest('{rollups, typed, totals, frozen, as_hll}'::text[]) AS name;
    SELECT #llbeta_add(s, 'red'::colour) FROM colours;
    SELECT format_type(atttypid, atttypmod) FROM pg_attribute WHERE attrelid IN ('rollups'::regclass, 'typed'::regclass) AND attnum > 0 ORDER BY attname;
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
