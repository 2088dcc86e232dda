# The switch for count(DISTINCT), as a role's connections and their tools meet it.
use strict;
use warnings;

use PostgreSQL::Test::Utils;
use Servers;
use Test::More;

my $server = new_server('switch', "shared_preload_libraries = 'pg_stat_statements'", 'pg_stat_statements.track_planning = on');
my $visits = 'CREATE TABLE visits AS SELECT i % 20000 AS visitor, i % 2 AS day FROM generate_series(1, 30000) AS i';
my $on = 'SET loglog_beta.approximate_count_distinct = on';
my $loaded = "LOAD 'loglog_beta'; $on";
my $count = 'SELECT count(DISTINCT visitor) FROM visits';
sql($server, qq(
    $visits;
    CREATE VIEW total AS $count;
    CREATE ROLE dashboard LOGIN;
    GRANT pg_read_all_data, pg_write_all_data TO dashboard;
    ALTER ROLE dashboard SET loglog_beta.approximate_count_distinct = on));
my $exact = 20000;
my $estimate = sql($server, 'SELECT llbeta_count(visitor) FROM visits');
isnt($estimate, $exact, 'the estimate can be told from the exact count');

sub as_dashboard { return $server->safe_psql('postgres', $_[0], extra_params => [ '-U', 'dashboard' ]) }

sub output_of {
    IPC::Run::run(\@_, '>', \my $output) or die "$_[0] failed";
    return $output;
}

my $check = "SELECT setting FROM pg_settings WHERE name = 'loglog_beta.approximate_count_distinct'";
is(as_dashboard("$check; $count"), $exact, 'without the library, the check gives no row');
sql($server, "ALTER ROLE dashboard SET session_preload_libraries = 'loglog_beta'");
is(as_dashboard("$count; $check"), "$estimate\non", 'with it, the role is switched from its first query');
is(sql($server, $count), $exact, 'other roles are not');
is(sql($server, "$on; PREPARE p AS $count; EXECUTE p; LOAD 'loglog_beta'; EXECUTE p"), "$exact\n$estimate", 'a plan from before loading is dropped');
is(sql($server, qq(
    CREATE MATERIALIZED VIEW loads AS SELECT count(DISTINCT visitor), llbeta_count(day) FROM visits;
    \\c
    $on; REFRESH MATERIALIZED VIEW loads; TABLE loads)), "$exact|2", 'a statement that loads the library stays exact');

subtest 'types' => sub {
    sql($server, q(
        CREATE EXTENSION citext;
        CREATE COLLATION any_case (provider = icu, locale = 'und-u-ks-level2', deterministic = false);
        CREATE DOMAIN id AS bigint;
        CREATE DOMAIN label AS varchar(20) COLLATE any_case;
        CREATE DOMAIN sketch AS llbeta;
        CREATE TYPE pair AS (a int, b text);
        -- It can be sorted, but has no hash function, and equal values may differ in their bytes.
        CREATE TYPE sorted;
        CREATE FUNCTION sorted_in(cstring) RETURNS sorted LANGUAGE internal IMMUTABLE STRICT AS 'textin';
        CREATE FUNCTION sorted_out(sorted) RETURNS cstring LANGUAGE internal IMMUTABLE STRICT AS 'textout';
        CREATE TYPE sorted (INPUT = sorted_in, OUTPUT = sorted_out, LIKE = text);
        CREATE FUNCTION lt(sorted, sorted) RETURNS bool LANGUAGE internal IMMUTABLE STRICT AS 'bytealt';
        CREATE FUNCTION eq(sorted, sorted) RETURNS bool LANGUAGE internal IMMUTABLE STRICT AS 'byteaeq';
        CREATE FUNCTION cmp(sorted, sorted) RETURNS int LANGUAGE internal IMMUTABLE STRICT AS 'byteacmp';
        CREATE OPERATOR < (LEFTARG = sorted, RIGHTARG = sorted, FUNCTION = lt);
        CREATE OPERATOR = (LEFTARG = sorted, RIGHTARG = sorted, FUNCTION = eq);
        CREATE OPERATOR CLASS sorted_ops DEFAULT FOR TYPE sorted USING btree AS
            OPERATOR 1 <, OPERATOR 3 =, FUNCTION 1 cmp(sorted, sorted);
        CREATE TYPE holder AS (a int, b sorted);
        CREATE TABLE keys AS SELECT i, CASE WHEN i % 2 = 0 THEN 'A' ELSE 'a' END || i / 2 AS word FROM generate_series(0, 999) AS i));
    my $from = 'FROM keys, LATERAL (SELECT i AS j, ROW(i, word) AS good) AS fine, LATERAL (SELECT ROW(word::sorted) AS bad) AS poor';
    my @countable = (
        qw(i::int2 i i::int8 i::id i::oid i::numeric i::float8 i>5 word word::varchar word::label word::char(9) word::name),
        qw(word::citext word::bytea md5(word)::uuid to_timestamp(i) to_timestamp(i)::timestamp to_jsonb(i) ARRAY[i] keys fine good),
        "date '2000-01-01' + i", 'word COLLATE any_case', 'word::label COLLATE "C"', 'nullif(i, 7)', "'literal'", 'NULL',
        'ROW(i, word)::pair', 'ROW(i / 2, word COLLATE any_case)', 'ROW(ROW(i), NULL::int)');
    for my $precision (14, 5) {
        my $settings = "$loaded; SET loglog_beta.count_distinct_precision = $precision";
        my $rest = $precision == 14 ? '' : ", $precision";
        # The plans name the overloads' casts and collations too.
        my $script = sub { join '', map { "SELECT $_ $from; EXPLAIN VERBOSE SELECT $_ $from;" } @_ };
        is_deeply(
            [ split /\n/, sql($server, "$settings; SET compute_query_id = off;" . $script->(map { "count(DISTINCT $_)" } @countable)) ],
            [ split /\n/, sql($server, 'SET compute_query_id = off;' . $script->(map { "llbeta_count($_$rest)" } @countable)) ],
            "the numbers and plans of llbeta_count at precision $precision");
        my @others = ('word::sorted', 'ARRAY[word::sorted]', 'ROW(i, word::sorted)', 'ROW(i, word::sorted)::holder', 'bad', 'poor',
            'ARRAY[ROW(word::sorted)]', 'coalesce(bad, bad)', map { "llbeta_add(llbeta_add(NULL, i), -i - 1)::$_" } qw(llbeta sketch));
        is(sql($server, "$settings; SELECT " . join(', ', map { "count(DISTINCT $_)" } @others) . " $from"),
            join('|', (1000) x @others), "sketches and what cannot be hashed are left alone at precision $precision");
    }
    is(sql($server, "$loaded; SELECT count(DISTINCT r) FROM (SELECT ROW(1) AS r WHERE false UNION ALL SELECT ROW(word::sorted) FROM keys) AS u"),
        1000, "so is a row from a union's later branch");
};

subtest 'databases' => sub {
    sql($server, 'CREATE DATABASE other');
    sql($server, "$visits; CREATE SCHEMA closed; GRANT SELECT ON visits TO PUBLIC; CREATE ROLE guest", 'other');
    my $run = "$loaded; SET ROLE guest; $count";
    is(sql($server, $run, 'other'), $exact, 'without the extension');
    is(sql($server, "CREATE EXTENSION loglog_beta VERSION '1.0.0' SCHEMA closed; $run", 'other'), $exact, 'with 1.0.0');
    is(sql($server, "ALTER EXTENSION loglog_beta UPDATE; $run", 'other'), $estimate, 'updated, in a schema that the role cannot name');
    is(sql($server, "$loaded; PREPARE p AS $count; EXECUTE p; DROP EXTENSION loglog_beta; EXECUTE p; CREATE EXTENSION loglog_beta; EXECUTE p", 'other'),
        "$estimate\n$exact\n$estimate", 'dropped and created under a prepared statement');
};

subtest 'the extended protocol' => sub {
    sql($server, 'CREATE TABLE answers (number serial, n bigint)');
    my $script = PostgreSQL::Test::Utils::tempdir() . '/script';
    my $record = "\\gset\nINSERT INTO answers (n) VALUES (:count);\n";
    # Each statement is prepared once and run four times, with the switch on and off in turn.
    append_to_file($script, "SELECT set_config('loglog_beta.approximate_count_distinct', (count(*) % 6 = 0)::text, false) FROM answers;\n"
          . "$count WHERE day >= :client_id $record"
          . "DECLARE c CURSOR WITH HOLD FOR $count;\nFETCH c ${record}CLOSE c;\n"
          . "INSERT INTO answers (n) $count;\n");
    local $ENV{PGOPTIONS} = '-c plan_cache_mode=force_generic_plan';
    for my $mode (qw(extended prepared)) {
        output_of(qw(pgbench -n -t 4 -U dashboard -M), $mode, '-f', $script, $server->connstr('postgres'));
        is(sql($server, "SELECT string_agg(n::text, ' ' ORDER BY number) FROM answers; TRUNCATE answers"),
            join(' ', ($estimate, $estimate, ($exact) x 4) x 2), $mode);
    }
};

is(sql($server, "CREATE EXTENSION pg_stat_statements; SELECT FROM pg_stat_statements_reset(); $count; $loaded; $count;"
      . "SELECT calls FROM pg_stat_statements WHERE query = '$count'") =~ s/^\n//r,
    "$exact\n$estimate\n2", 'pg_stat_statements keeps the statement as written');

subtest 'postgres_fdw' => sub {
    # The remote sessions are the switched role's.
    sql($server, qq(
        CREATE EXTENSION postgres_fdw;
        CREATE SERVER remote FOREIGN DATA WRAPPER postgres_fdw
            OPTIONS (host '@{[ $server->host ]}', port '@{[ $server->port ]}', dbname 'postgres', application_name 'renamed');
        CREATE USER MAPPING FOR PUBLIC SERVER remote OPTIONS (user 'dashboard', password_required 'false');
        CREATE FOREIGN TABLE far (visitor int, day int) SERVER remote OPTIONS (table_name 'visits');
        CREATE VIEW far_view AS TABLE far;
        CREATE TABLE parted (visitor int, day int) PARTITION BY LIST (day);
        CREATE VIEW even AS SELECT * FROM visits WHERE day = 0;
        CREATE FOREIGN TABLE part0 PARTITION OF parted FOR VALUES IN (0) SERVER remote OPTIONS (table_name 'even');
        ANALYZE far, part0));
    my $far = 'SELECT count(DISTINCT visitor) FROM far';
    is(as_dashboard("INSERT INTO answers (n) $far RETURNING n"), $exact, 'the remote session stays exact');
    for my $query ($far, "${far}_view", 'WITH w AS (TABLE far) SELECT count(DISTINCT visitor) FROM w', 'SELECT count(DISTINCT visitor) FROM parted GROUP BY day') {
        like(as_dashboard("SET enable_partitionwise_aggregate = on; EXPLAIN VERBOSE $query"), qr/Remote SQL: SELECT count\(DISTINCT/, "still sent: $query");
    }
    is(as_dashboard("$far JOIN (SELECT DISTINCT day FROM visits) AS days USING (day)"), $estimate, 'joined to a local table');
    sql($server, "ALTER SERVER remote OPTIONS (extensions 'citext, loglog_beta')");
    like(as_dashboard("$far; EXPLAIN VERBOSE $far"), qr/^$estimate\n.*Remote SQL: SELECT public.llbeta_count\(visitor\)/s, 'sent to a server that lists the extension');
};

subtest 'pg_dump' => sub {
    # An extension's table is dumped through a query, with the condition that the extension gave.
    sql($server, qq(
        CREATE TABLE configuration AS SELECT 'dumped if exact' AS line;
        ALTER EXTENSION citext ADD TABLE configuration;
        UPDATE pg_extension SET extconfig = ARRAY['configuration'::regclass::oid], extcondition = '{"WHERE (SELECT count(DISTINCT visitor) FROM public.visits) = $exact"}'
        WHERE extname = 'citext'));
    for my $options ([], ['--inserts']) {
        my $dump = output_of(qw(pg_dump -U dashboard --exclude-table-data=visits), @$options, $server->connstr('postgres'));
        like($dump, qr/VIEW public.total AS\s+SELECT count\(DISTINCT/, "a view is as written (@$options)");
        like($dump, qr/dumped if exact/, "the rows are chosen exactly (@$options)");
    }
};

SKIP: {
    my $python = $ENV{PYTHON} // '/usr/bin/python3';
    skip 'SQLAlchemy is not installed', 1 unless -x $python && IPC::Run::run([ $python, '-c', 'import sqlalchemy, psycopg2' ], '>&', \my $ignored);
    my $program = <<'PYTHON';
import sys
import psycopg2
from sqlalchemy import Column, Integer, create_engine, distinct, func, select
from sqlalchemy.orm import Session, declarative_base

class Visit(declarative_base()):
    __tablename__ = "visits"
    visitor = Column(Integer, primary_key=True)
    day = Column(Integer)

visitors = func.count(distinct(Visit.visitor))
for user in sys.argv[2:]:
    engine = create_engine("postgresql+psycopg2://", creator=lambda: psycopg2.connect(sys.argv[1], user=user))
    with Session(engine) as session:
        streamed = select(visitors).execution_options(stream_results=True)
        print(session.query(visitors).scalar(), session.execute(streamed).scalar(),
              session.query(visitors.filter(Visit.day >= 0)).scalar(),
              session.query(Visit.visitor).distinct().count())
PYTHON
    is(output_of($python, '-c', $program, $server->connstr('postgres'), 'dashboard', sql($server, 'SELECT current_user')),
        "$estimate $estimate $estimate $exact\n$exact $exact $exact $exact\n", 'SQLAlchemy, for the switched role and for another');
}

done_testing();
