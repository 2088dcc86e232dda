# Against the real Apache DataSketches extension.
use strict;
use warnings;

use Servers;
use Test::More;

my $server = new_server('datasketches');
plan skip_all => 'the datasketches extension is not installed' unless is_available($server, 'datasketches');
sql($server, 'CREATE EXTENSION datasketches');

for my $value ('i::bigint', q('key ' || i)) {
    for my $width (4, 6, 8) {
        is(sql($server, qq(
            SELECT count(*) FILTER (WHERE llbeta_registers(theirs::bytea::llbeta) = llbeta_registers(ours))
            FROM unnest('{4, 9, 14, 21}'::int[]) AS lg_k, unnest('{1, 7, 8, 300, 3000, 300000}'::int[]) AS n,
                 LATERAL (SELECT hll_sketch_build($value, lg_k, $width) AS theirs,
                                 llbeta_agg($value, least(lg_k, 18), 'datasketches') AS ours
                          FROM generate_series(1, n) AS i) AS built)),
            24, "HLL_$width of $value has the registers built here");
    }
}

# A union with itself makes it estimate from the registers, as it does for an export that is not exact.
is(sql($server, q(
    SELECT count(*) FILTER (WHERE hll_sketch_get_estimate(ours) IN (n, expected)
                            AND hll_sketch_get_estimate(hll_sketch_union(theirs, ours, lg_k)) = expected)
    FROM unnest('{4, 9, 14, 18}'::int[]) AS lg_k, unnest('{1, 7, 8, 50, 300, 3000, 100000}'::int[]) AS n,
         LATERAL (SELECT hll_sketch_build(i::bigint, lg_k) AS theirs,
                         llbeta_export(llbeta_agg(i, lg_k, 'datasketches'), 'datasketches')::hll_sketch AS ours
                  FROM generate_series(1, n) AS i) AS built,
         hll_sketch_get_estimate(hll_sketch_union(theirs, theirs, lg_k)) AS expected)),
    28, 'it estimates an export, and merges it with its own without counting twice');

done_testing();
