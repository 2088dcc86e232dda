# Three servers on loopback: two build sketches, and the first merges them.
use strict;
use warnings;

use Servers;
use Test::More;

my $hub = new_server('hub');
sql($hub, 'CREATE EXTENSION postgres_fdw; CREATE TABLE events (day int, visitor bigint) PARTITION BY LIST (day)');
my $rows = 'SELECT i % 4 AS day, (i / 3)::bigint AS visitor FROM generate_series(1, 400000) AS i';

for my $shard (0, 1) {
    my $server = new_server("shard$shard", "listen_addresses = '127.0.0.1'");
    sql($server, qq(
        CREATE TABLE events AS SELECT * FROM ($rows) AS t WHERE day / 2 = $shard;
        CREATE VIEW daily AS SELECT day, llbeta_agg(visitor) AS users FROM events GROUP BY day));
    sql($hub, qq(
        CREATE SERVER shard$shard FOREIGN DATA WRAPPER postgres_fdw
            OPTIONS (host '127.0.0.1', port '@{[ $server->port ]}', dbname 'postgres', extensions 'loglog_beta');
        CREATE USER MAPPING FOR CURRENT_USER SERVER shard$shard;
        CREATE FOREIGN TABLE events$shard PARTITION OF events FOR VALUES IN (2 * $shard, 2 * $shard + 1)
            SERVER shard$shard OPTIONS (table_name 'events');
        CREATE FOREIGN TABLE daily$shard (day int, users llbeta) SERVER shard$shard OPTIONS (table_name 'daily');
        ANALYZE events$shard));
}

my $expected = sql($hub, "SELECT md5(llbeta_agg(visitor)::bytea) FROM ($rows) AS t");
my $per_shard = 'SELECT llbeta_agg(visitor) AS users FROM events0 UNION ALL SELECT llbeta_agg(visitor) FROM events1';
my %sources = (
    'an aggregate for each shard' => [ $per_shard, qr/Remote SQL: SELECT public.llbeta_agg\(visitor\) FROM/ ],
    'a group for each partition' =>
      [ 'SELECT llbeta_agg(visitor) AS users FROM events GROUP BY day', qr/Remote SQL: SELECT .*public.llbeta_agg\(visitor\).* GROUP BY/ ],
    'remote views' => [ 'TABLE daily0 UNION ALL TABLE daily1', qr/Remote SQL: SELECT users FROM public.daily/ ],
    'raw rows' => [ 'SELECT llbeta_agg(visitor) AS users FROM events', qr/Remote SQL: SELECT visitor FROM/ ]);
for my $name (sort keys %sources) {
    my ($source, $remote_sql) = @{ $sources{$name} };
    my $query = "SELECT md5(llbeta_union(users)::bytea) FROM ($source) AS t";
    my $setting = 'SET enable_partitionwise_aggregate = on';
    is(sql($hub, "$setting; $query"), $expected, "$name: the sketch is the single server's");
    is(scalar(() = sql($hub, "$setting; EXPLAIN VERBOSE $query") =~ /$remote_sql/g), 2, "$name: the plan shows it");
}

# A row of one column travels as its text and 11 bytes of framing.
my ($sketches, $exact) = split /\n/, sql($hub, qq(
    SELECT sum(length(users::text) + 11) FROM ($per_shard) AS t;
    SELECT sum(length(visitor::text) + 11) FROM events));
note "bytes moved: $sketches for the sketches, $exact for count(DISTINCT)";
cmp_ok($sketches * 100, '<', $exact, 'sketches move under a hundredth of the bytes');

done_testing();
