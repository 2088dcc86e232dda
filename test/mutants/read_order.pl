# For a build with the gate "between" in a reader's look at a range. While the reader waits there,
# VACUUM drops the summary and makes the pages all-visible.
use strict;
use warnings;

use Servers;
use Summaries;
use Test::More;

my $server = new_index_server('read_order');
sql($server, q(
    CREATE TABLE t AS SELECT generate_series(1, 2000) AS id;
    CREATE INDEX ON t USING llbeta (gated(id));
    VACUUM ANALYZE t;
    DELETE FROM t WHERE id <= 100));

# The planner looks at ranges too, so the gate is shut only once there is a plan.
my $reader = start_script($server,
    q(SET test.gates = ''; PREPARE p AS SELECT count(*) FROM t; EXECUTE p; SET test.gates = 'between'; EXECUTE p), 'between');
my $vacuum = start_script($server, 'VACUUM (INDEX_CLEANUP on) t', 'row 600');
like($reader->(), qr/^1900\z/m, 'the index agrees with the scan');
$vacuum->();

done_testing();
