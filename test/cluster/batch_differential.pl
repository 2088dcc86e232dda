# Random tables and queries give the same bytes with the batch scan as with the ordinary plan.
# LLBETA_SEED picks other ones.
use strict;
use warnings;

use List::Util 'shuffle';
use Servers;
use Test::More;

my $seed = $ENV{LLBETA_SEED} // 1612;
srand $seed;
sub pick { return $_[ rand @_ ] }
sub chance { return rand() < shift }

my $server = new_server('differential', 'autovacuum = off');
my $run = open_session($server);
my $writer = open_session($server);
sub must {
    my ($session, $script) = @_;
    my $output = $session->($script);
    die "$script\n$output" if $output =~ /ERROR/;
    return $output;
}
must($run, q(
    CREATE TYPE shade AS ENUM ('0', '1', '2');
    CREATE DOMAIN positive AS bigint;
    CREATE TYPE duo AS (a int, b text);
    CREATE COLLATION any_case (provider = icu, locale = 'und-u-ks-level2', deterministic = false)));

# A value of each type, from the integer N
my %values = (
    boolean => 'N % 2 = 0', smallint => 'N % 30000', integer => '-N', bigint => 'N * 4294967297', positive => 'N',
    '"char"' => 'chr(65 + N % 20)', real => 'N / 3.0', float8 => 'N * -0.5', numeric => 'round(N / 2, N % 2)',
    date => q(date '2000-01-01' + N), timestamptz => 'to_timestamp(N)', interval => q(N * interval '1 hour'),
    timetz => q(timetz '00:00+02' + N * interval '1 s'), uuid => 'md5((N)::text)', name => '(N)::text', 'char(7)' => 'N % 9999',
    text => q(repeat('x', N % 150) || N), 'varchar(20)' => 'N', 'text COLLATE any_case' => q(chr(65 + N % 2 * 32) || N / 2),
    bytea => q(CASE WHEN N % 97 = 0 THEN repeat(md5((N)::text), 400)::bytea ELSE int4send(N) END),
    jsonb => 'to_jsonb(N)', 'int[]' => 'ARRAY[N, NULL]', shade => '(N % 3)::text', duo => q(ROW(N, 'b')));

sub value_of {
    my ($column, $source) = @_;
    (my $value = $values{ $column->{type} }) =~ s/\bN\b/($source % $column->{distinct})/g;
    (my $type = $column->{type}) =~ s/ COLLATE.*//;
    return $column->{null_every} ? "CASE WHEN $source % $column->{null_every} <> 0 THEN ($value)::$type END" : "($value)::$type";
}

my $column_number = 0;
sub random_column {
    return { name => 'c' . $column_number++, type => pick(sort keys %values),
        distinct => pick(3, 40, 2000, 100000), null_every => pick(0, 0, 0, 1, 2, 11) };
}

sub insertion {
    my ($table, $columns, $rows) = @_;
    my $first = int rand 10000;
    return "INSERT INTO $table (k, @{[ join ', ', map { $_->{name} } @$columns ]})
        SELECT i, @{[ join ', ', map { value_of($_, 'i') } @$columns ]} FROM generate_series($first + 1, $first + $rows) AS i";
}

# Makes the table t, with a history, and returns its columns.
sub random_table {
    my @columns = map { random_column() } 0 .. 1 + rand 9;
    my @definitions = ('k int', map { "$_->{name} $_->{type}" } @columns);
    my $definition = sub { join ', ', shuffle @definitions };
    my $kind = pick(qw(plain plain partitioned inherited));
    must($run, "CREATE TABLE t (@{[ $definition->() ]})" . ($kind eq 'partitioned' ? ' PARTITION BY RANGE (k)' : ''));
    if ($kind eq 'partitioned') {
        must($run, "CREATE TABLE t$_ (@{[ $definition->() ]}); ALTER TABLE t ATTACH PARTITION t$_ FOR VALUES FROM ($_ * 5000) TO ($_ * 5000 + 5000)")
          for 0 .. 3;
    }
    elsif ($kind eq 'inherited') {
        must($run, "CREATE TABLE t$_ (own text, @{[ $definition->() ]}); ALTER TABLE t$_ INHERIT t; " . insertion("t$_", \@columns, 1500))
          for 0, 1;
    }
    must($run, "ALTER TABLE t ALTER $_->{name} SET STORAGE external") for grep { $_->{type} eq 'bytea' && chance(0.5) } @columns;
    must($run, insertion('t', \@columns, pick(0, 1, 3000, 3000, 9000, 9000)));
    for (1 .. rand 6) {
        my $column = pick(@columns);
        my $change = pick(qw(drop add update delete abort vacuum index));
        if ($change eq 'drop' && @columns > 1) {
            must($run, "ALTER TABLE t DROP $column->{name}");
            @columns = grep { $_ != $column } @columns;
        }
        elsif ($change eq 'add') {
            push @columns, $column = random_column();
            must($run, "ALTER TABLE t ADD $column->{name} $column->{type} DEFAULT @{[ value_of($column, 5) ]}");
            must($run, insertion('t', \@columns, 500));
        }
        must($run, "UPDATE t SET $column->{name} = @{[ value_of($column, '(k + 1)') ]} WHERE k % 3 = 0") if $change eq 'update';
        must($run, 'DELETE FROM t WHERE k % 1000 < 400') if $change eq 'delete';
        must($run, 'BEGIN; ' . insertion('t', \@columns, 800) . '; ROLLBACK') if $change eq 'abort';
        must($run, 'VACUUM t') if $change eq 'vacuum';
        must($run, 'CREATE INDEX ON t (k)') if $change eq 'index';
    }
    must($run, 'ANALYZE t') if chance(0.7);
    return @columns;
}

sub random_aggregate {
    my $column = pick(@_);
    my $is_portable = $column->{type} =~ /^(smallint|integer|bigint|text|bytea)$/;
    return pick('count(*)', map { "llbeta_$_" } "count($column->{name})", "count($column->{name}, 6)", "agg($column->{name})",
        "agg($column->{name}, " . (4 + int rand 15) . ')',
        "agg($column->{name}, 10, '" . ($is_portable ? pick(qw(redis datasketches trino bigquery)) : 'hll') . "')");
}

# PARAMETER stands for an integer from outside the query.
sub random_query {
    my @columns = @_;
    my $aggregates = join ', ', "llbeta_agg(@{[ pick(@columns)->{name} ]}) AS first", map { random_aggregate(@columns) . " AS a$_" } 1 .. rand 4;
    my $filter = pick('', '', 'WHERE k % 7 < 3', 'WHERE k > PARAMETER', 'WHERE k BETWEEN 4990 AND PARAMETER',
        "WHERE @{[ pick(@columns)->{name} ]} IS NOT NULL", 'WHERE k % 5 IN (SELECT generate_series(1, PARAMETER % 4)) OR k < 9',
        'WHERE k < (SELECT PARAMETER)', 'WHERE ctid < \'(9,1)\'');
    my @few_valued = grep { $_->{distinct} <= 40 } @columns;
    my $key = pick(@few_valued && chance(0.8) ? @few_valued : @columns)->{name};
    # Which of several equal keys stands for a group is not defined, so the key itself is left out.
    my $grouping = pick('', '', "GROUP BY $key", "GROUP BY $key HAVING count(*) > 1");
    return "SELECT $aggregates FROM @{[ pick('t', 't', 't', 'ONLY t') ]} $filter $grouping";
}

# The ways of running a query, as functions from it to a script and the query to explain
my @ways = (
    sub { return ('', shift =~ s/PARAMETER/7001/r) },
    sub { return ('', 'SELECT * FROM unnest(ARRAY[9002, 3, 5003]) AS outside, LATERAL (' . (shift =~ s/PARAMETER/outside/r) . ') AS inside') },
    sub { return ('SET enable_material = off; SET enable_memoize = off',
            'SELECT * FROM generate_series(1, 2) AS n LEFT JOIN (' . (shift =~ s/PARAMETER/6002/r) . ') AS inside ON n < 9 + #first') },
    sub { return ('SET plan_cache_mode = force_generic_plan; PREPARE prepared (int) AS ' . (shift =~ s/PARAMETER/\$1/r), 'EXECUTE prepared(8001)') });

my ($queries, $batched, $parallel) = (0, 0, 0);
for my $round (1 .. 30) {
    my @columns = random_table();
    must($writer, 'BEGIN; DELETE FROM t WHERE k % 9 = 0; ' . insertion('t', \@columns, 700)) if my $writes = chance(0.4);
    for (1 .. 12) {
        my ($preparation, $query) = pick(@ways)->(random_query(@columns));
        my $settings = join ';', map { "SET $_" } 'work_mem = ' . pick(64, 4096, 65536), chance(0.3) ? @PLAN_IN_PARALLEL : ();
        my %rows;
        for my $enabled (qw(off on)) {
            must($run, "RESET ALL; DEALLOCATE ALL; SET loglog_beta.enable_batch_scan = $enabled; $settings; $preparation");
            $rows{$enabled} = join "\n", sort split /\n/, must($run, $query);
        }
        my $plan = must($run, "EXPLAIN $query");
        $queries++;
        $batched++ if $plan =~ /llbeta batch/;
        $parallel++ if $plan =~ /Gather.*llbeta batch/s;
        ok($rows{on} eq $rows{off}, "seed $seed, table $round") or diag "$settings; $preparation; $query\n$plan";
    }
    must($writer, 'ROLLBACK') if $writes;
    must($run, 'RESET ALL; DROP TABLE t CASCADE');
}
cmp_ok($batched, '>', $queries / 2, "$batched of $queries queries used the batch scan");
cmp_ok($parallel, '>', $queries / 20, "$parallel of them in parallel");

# Far more groups than the planner expects are handed on in parts, within work_mem.
must($run, q(
    CREATE TABLE t AS SELECT i % 3 AS k, i FROM generate_series(1, 60000) AS i;
    ANALYZE t;
    UPDATE t SET k = i % 20000;
    SET work_mem = 256));
my $query = 'SELECT k, llbeta_agg(i), llbeta_count(i, 8), count(*) FROM t GROUP BY k';
cmp_ok(must($run, qq(SELECT jsonb_path_query_first(analysed('$query'), 'strict \$.** ? (@."Node Type" == "Custom Scan")."Actual Rows"'))),
    '>', 20000, 'the batch scan hands on a group more than once');
is(must($run, "SELECT digest_of('$query')"), must($run, "SET loglog_beta.enable_batch_scan = off; SELECT digest_of('$query')"),
    'and the sketches are the same');

$_->(undef) for $run, $writer;
done_testing();
