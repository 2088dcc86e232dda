# DISTINCT and ORDER BY in our aggregates. The planner meets them in one way in the query that loads
# the library, and in another afterwards, so each query is planned first and second in a connection.
use strict;
use warnings;

use Servers;
use Test::More;

my $server = new_server('unsorted', @PLAN_IN_PARALLEL, 'autovacuum = off', 'jit = off');
my $tables = q(
    CREATE TABLE visits AS
        SELECT i, i % 5 AS day, nullif(i % 3001, 7) AS visitor, 'page ' || i % 101 AS page, i % 503 * 1.0 AS amount,
               llbeta_add(NULL, i % 700) AS sketch
        FROM generate_series(1, 6000) AS i;
    CREATE TABLE parted (LIKE visits) PARTITION BY LIST (day);
    CREATE TABLE early PARTITION OF parted FOR VALUES IN (0, 1);
    CREATE TABLE late PARTITION OF parted DEFAULT;
    INSERT INTO parted TABLE visits;
    ANALYZE);
sql($server, $tables);
my $settings = 'SET enable_partitionwise_aggregate = on';

sub nodes { return $_[0] =~ s/^(?! *->|\S).*\n?//gmr }

# What is in braces should make no difference.
sub check {
    my ($template, $database) = @_;
    my ($query, $plain) = ($template =~ s/[{}]//gr, $template =~ s/\{.*?\}//gr);
    my $explain = 'EXPLAIN (COSTS off)';
    my ($first_plan, $second_plan, $plain_plan, $second_rows, $plain_rows) = split /^-\n/m,
      sql($server, join(";\n\\echo -\n", "$settings; $explain $query", "$explain $query", "$explain $plain", $query, $plain), $database) . "\n";
    is(nodes($first_plan), nodes($plain_plan), "first plan: $query");
    is($second_plan, $plain_plan, "second plan: $query");
    ok(sql($server, "$settings; $query", $database) . "\n" eq $plain_rows && $second_rows eq $plain_rows, "rows: $query");
}

check("SELECT $_") for (
    'llbeta_count({DISTINCT }visitor) FROM visits',
    'llbeta_count({DISTINCT }page), llbeta_agg({DISTINCT }page), llbeta_count({DISTINCT }amount, 10) FROM visits',
    'llbeta_count({DISTINCT }ROW(day, page)) FILTER (WHERE i > 9) FROM visits',
    q(llbeta_agg(visitor, 12, 'redis'{ ORDER BY page DESC, -i}) FROM visits),
    'llbeta_mmv_count({DISTINCT }visitor), llbeta_mmv_count(amount{ ORDER BY amount}) FROM visits',
    'llbeta_count({DISTINCT }sketch), llbeta_union(sketch{ ORDER BY i}) FROM visits',
    'day, llbeta_count({DISTINCT }visitor), sum(i) FROM visits GROUP BY day ORDER BY 2 DESC, 1 LIMIT 3',
    'day, llbeta_count({DISTINCT }visitor) FROM parted GROUP BY day HAVING llbeta_count({DISTINCT }page) > 1 ORDER BY 2, 1',
    'page, llbeta_count({DISTINCT }amount) + 1 FROM parted GROUP BY page ORDER BY 2, 1',
    'day, llbeta_count({DISTINCT }visitor) FROM visits GROUP BY ROLLUP (day) ORDER BY 2, 1',
    'DISTINCT llbeta_count({DISTINCT }page) FROM visits GROUP BY day',
    'day, rank() OVER (ORDER BY llbeta_count({DISTINCT }visitor)) FROM visits GROUP BY day ORDER BY 1',
    '* FROM (SELECT day, rank() OVER (ORDER BY llbeta_count({DISTINCT }visitor)) FROM visits GROUP BY day) AS t WHERE rank < 3 ORDER BY 1',
    'llbeta_count({DISTINCT }visitor) FROM visits GROUP BY day UNION SELECT llbeta_count({DISTINCT }page) FROM visits ORDER BY 1',
    '(SELECT llbeta_count({DISTINCT }visitor)), llbeta_count({DISTINCT }1) FROM visits');

# Other aggregates keep their clauses, whichever of the sorts the planner meant to share.
my $others = q(count(DISTINCT page), md5(string_agg(page, '' ORDER BY i DESC)), percentile_disc(0.5) WITHIN GROUP (ORDER BY i));
for my $ours ('llbeta_count(DISTINCT visitor), llbeta_agg(DISTINCT visitor)', 'llbeta_count(page ORDER BY i DESC)') {
    for my $rest ('', 'GROUP BY day ORDER BY 1, day') {
        my $expected = sql($server, "SELECT @{[ $ours =~ s/DISTINCT | ORDER BY i DESC//gr ]}, $others FROM visits $rest");
        my $query = "SELECT $ours, $others FROM visits $rest";
        ok(sql($server, "$query; $query") eq "$expected\n$expected", $query);
    }
}

my $with_set = 'SELECT generate_series(1, llbeta_count(DISTINCT i % 2)) FROM visits';
like(sql($server, "$with_set; EXPLAIN VERBOSE $with_set"), qr/^1\n2\n(?!.*DISTINCT)/s, 'beside a set-returning function, from the second query');

sql($server, 'CREATE FUNCTION inlined() RETURNS SETOF bigint LANGUAGE sql STABLE AS $$SELECT llbeta_count(DISTINCT page) FROM visits$$');
like(sql($server, "LOAD 'loglog_beta'; EXPLAIN VERBOSE SELECT * FROM inlined()"), qr/llbeta_count\((?!DISTINCT)/, 'in an inlined function');
like(sql($server, 'EXPLAIN VERBOSE CREATE TABLE never AS SELECT llbeta_agg(DISTINCT i) FROM visits'), qr/llbeta_agg\((?!DISTINCT)/, 'in a statement that stores');
like(sql($server, 'CREATE VIEW kept AS SELECT llbeta_count(DISTINCT page) FROM visits; TABLE kept; TABLE kept; SELECT pg_get_viewdef($$kept$$)'),
    qr/^101\n101\n.*DISTINCT/s, 'a view keeps its definition');

for my $key ("nextval('calls')", "(SELECT nextval('calls') + i)") {
    my $query = "SELECT llbeta_count(day ORDER BY $key) FROM visits";
    is(sql($server, "CREATE TEMP SEQUENCE calls; $query; $query; SELECT currval('calls')"), "5\n5\n12000", "ORDER BY $key still runs");
}

sql($server, 'CREATE DATABASE old');
sql($server, "CREATE EXTENSION loglog_beta VERSION '1.0.0'; $tables", 'old');
check('SELECT day, llbeta_count({DISTINCT }visitor) FROM visits GROUP BY day ORDER BY 2, 1', 'old');

done_testing();
