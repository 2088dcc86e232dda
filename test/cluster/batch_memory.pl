# A query's memory follows work_mem, whatever its groups hold. The kernel is the judge.
use strict;
use warnings;

use Servers;
use Test::More;

plan skip_all => 'there is no /proc' unless -e '/proc/self/status';

my $server = new_server('memory', 'max_parallel_workers_per_gather = 0', 'jit = off', 'autovacuum = off',
    'work_mem = 1MB', 'hash_mem_multiplier = 2', 'enable_sort = off');
sql($server, q(
    CREATE UNLOGGED TABLE events AS SELECT i::bigint AS id, i % 850 AS site, i % 10 AS kind FROM generate_series(1, 1000000) AS i;
    CREATE TABLE kinds AS SELECT generate_series(0, 9) AS kind;
    CREATE TABLE sketches AS SELECT site, llbeta_agg(id) AS users FROM events GROUP BY site, id / 850 % 20;
    CREATE TABLE documents AS SELECT i AS id, repeat(chr(65 + i % 20), 500000) AS body FROM generate_series(1, 160) AS i;
    CREATE TABLE times AS SELECT i AS id, timestamptz '2000-01-01' + i * interval '3 days' AS at FROM generate_series(1, 3000) AS i;
    ANALYZE;
    CREATE UNLOGGED TABLE unanalysed AS SELECT id, site, repeat('x', 500) || id % 20000 AS long FROM events WHERE id <= 40000;
    CREATE FUNCTION kilobytes(figure text) RETURNS int
        RETURN substring(pg_read_file('/proc/self/status') FROM figure || ':\s*(\d+)')::int));

my $limit = 2048;
# For the plan, the catalogue caches and a join's hash table
my $overhead = 1536;

# A new backend's peak, over its size before the query, and the plan that it ran
sub check {
    my ($query, $most, $plan_pattern, $settings) = @_;
    my ($before, $plan, $peak) = sql($server, qq(
        LOAD 'loglog_beta'; @{[ $settings // '' ]}; SELECT kilobytes('VmSize');
        EXPLAIN (ANALYZE, COSTS off, TIMING off) $query; SELECT kilobytes('VmPeak'))) =~ /^(\d+)\n(.*)\n(\d+)$/s;
    ok($peak - $before <= $most + $overhead && $plan =~ $plan_pattern, "@{[ $peak - $before ]} kB: $query") or diag $plan;
}

my $tokens_spill = qr/llbeta batch.*Passes: 1\n.*Disk Usage: [1-9]/s;
my $rows_spill = qr/llbeta batch.*Passes: (?!1\n)/s;

# The groups are interleaved, so all exist before any is large. Whole, they would take 14 MB or more.
for my $source ('events', 'events JOIN kinds USING (kind)') {
    my $query = "SELECT llbeta_count(id) FROM $source GROUP BY site";
    check($query, 2 * $limit, $tokens_spill);
    check($query, 2 * $limit, qr/HashAggregate.*Disk Usage/s, 'SET loglog_beta.enable_batch_scan = off');
}
check('SELECT llbeta_count(id, 18), llbeta_agg(id::text), llbeta_agg(ROW(id, kind)) FROM events GROUP BY site', 2 * $limit, $tokens_spill);
check('SELECT llbeta_count(users) FROM sketches GROUP BY site', 2 * $limit, qr/HashAggregate.*Disk Usage/s);
check('SELECT llbeta_count(site), sum(id::numeric), max(site::text) FROM events GROUP BY id % 200000', 2 * $limit, $rows_spill);
check('SELECT llbeta_count(id) FROM unanalysed GROUP BY long', 2 * $limit, $rows_spill);

# A page of these is 80 MB whole. A few of its values may be held at once.
for my $source ('documents', '(TABLE documents OFFSET 0) AS d') {
    check($_, 6 * 512, qr/llbeta batch/, 'SET seq_page_cost = 100') for map { sprintf $_, $source }
        'SELECT llbeta_count(body), llbeta_count(ROW(id, body)), max(body COLLATE "C") FROM %s GROUP BY id / 1000',
        q(SELECT llbeta_count(body || 'x'), llbeta_count(id) FILTER (WHERE body LIKE '%%A' OR body < 'C') FROM %s GROUP BY id / 1000),
        'SELECT llbeta_count(id) FROM %s GROUP BY body';
}
check(q(SELECT llbeta_count(id) FROM documents GROUP BY body || 'x'), 2 * $limit + 6 * 512, $rows_spill, 'SET seq_page_cost = 100');

check(q(SELECT (SELECT llbeta_count(at AT TIME ZONE 'Europe/Paris') FROM times WHERE id NOT IN (n, 0) GROUP BY id / 9000)
        FROM generate_series(1, 200) AS n) =~ s/\s+/ /gr, 0, qr/llbeta batch scan.*loops=200/);

done_testing();
