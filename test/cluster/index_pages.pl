# The index's file: its bytes, what damage to them does, and its size under churn.
use strict;
use warnings;

use PostgreSQL::Test::Utils;
use Servers;
use Summaries;
use Test::More;

my $server = new_index_server('pages');
my $page_size = 8192;

sub file_of { return $server->data_dir . '/' . sql($server, "CHECKPOINT; SELECT pg_relation_filepath('$_[0]')") }

sub crc32c {
    my $sum = 0xFFFFFFFF;
    for my $byte (unpack 'C*', shift) {
        $sum ^= $byte;
        $sum = $sum >> 1 ^ ($sum & 1) * 0x82F63B78 for 1 .. 8;
    }
    return $sum ^ 0xFFFFFFFF;
}

# The pages are put together here as docs/storage-format.md describes them. Other bytes need a new version.
{
    sql($server, q(
        CREATE TABLE pinned (visitor bigint, day date, country text);
        INSERT INTO pinned VALUES (1, '2000-01-02', 'fr'), (2, '1999-12-31', NULL), (NULL, '2000-01-02', 'fr');
        CREATE INDEX pinned_index ON pinned USING llbeta (visitor, day, country) WITH (precision = 12, pages_per_range = 7)));
    my ($both, $first, $second) = map { pack 'H*', sql($server, "SELECT encode(llbeta_send(llbeta_agg(visitor, 12)), 'hex') FROM pinned WHERE $_") }
      'true', 'visitor = 1', 'visitor = 2';
    my $padded = sub { pack 'a* x![8]', shift };
    my $extent = sub {
        my ($kind, $has_nulls, $least, $greatest) = (@_, '', '');
        return pack('C C v v x2', $kind, $has_nulls, length $least, length $greatest) . $padded->($least) . $padded->($greatest);
    };
    my ($early, $late, $france) = (pack('q<', -1), pack('q<', 1), "\x07fr");
    my $parts_start = 72 + length $padded->($both);
    my $sketches_start = $parts_start + 88;
    my $second_start = $sketches_start + length $padded->($first);
    my $summary = pack('V4', 2, $parts_start, $sketches_start, $second_start + length $padded->($second))
      . pack('q< V V', 3, 72, length $both) . $extent->(2, 0, $early, $late) . $extent->(1, 1, $france) . $padded->($both)
      . pack('q< V V', 2, $sketches_start, length $first) . $extent->(1, 0, $late) . $extent->(1, 0, $france)
      . pack('q< V V', 1, $second_start, length $second) . $extent->(1, 0, $early) . $extent->(0, 1)
      . $padded->($first) . $padded->($second);
    my $entry = pack 'v v V V V', 2, 1, 1, 2, 0b11;
    my @expected = (
        [ 'metapage', 1, 0, pack('V V H16 V', 7, 12, '27a6296ca8141a7f', 1) ],
        [ 'directory', 2, 0, pack('a8140', $entry . pack 'V', crc32c(pack('V', 0) . $entry)) ],
        [ 'summary', 3, 1, $summary ]);

    my @pages = unpack "(a$page_size)*", slurp_file(file_of('pinned_index'));
    is(scalar @pages, 3, 'the index has three pages');
    while (my ($block, $page) = each @expected) {
        my ($name, $kind, $generation, $contents) = @$page;
        my $trailer = pack 'V V V a4 v v', 0, $generation, 0, 'LLBX', $kind, 1;
        my $checksum = crc32c(pack('V', $block) . $trailer . ($kind == 2 ? '' : $contents));
        is(unpack('H*', substr $pages[$block], 24, unpack('x12 v', $pages[$block]) - 24), unpack('H*', $contents), "the contents of the $name");
        is(unpack('H*', substr $pages[$block], -24), unpack('H*', pack('V', $checksum) . $trailer), 'and its trailer');
    }
}

{
    my $flip = sub { my ($block, $offset) = @_; sub { substr($_[0], $block * $page_size + $offset, 1) ^= "\x10" } };
    my $damaged = qr/XX002: index "\w+" has a damaged page at block \d+, and needs REINDEX/;
    my @cases = (
        [ 'a setting', $flip->(0, 24), $damaged, 'stops writes' ],
        [ 'an entry of the directory', $flip->(1, 26), $damaged, 'stops writes' ],
        [ "the directory's trailer", $flip->(1, $page_size - 20), $damaged, 'stops writes' ],
        [ "a summary's size", $flip->(2, 38), $damaged ],
        [ 'a sketch', $flip->(2, 5000), $damaged ],
        [ 'the link to the next page', $flip->(2, $page_size - 12), $damaged ],
        [ 'the magic number', $flip->(3, $page_size - 8), $damaged ],
        [ 'the version', $flip->(0, $page_size - 2), qr/0A000: index "\w+" has a page of format version 17 at block 0, and needs REINDEX/ ],
        [ "a page's header", $flip->(2, 11), qr/XX001: invalid page.*REINDEX/s ],
        [ 'a page of zeros', sub { substr($_[0], 3 * $page_size, $page_size) = "\0" x $page_size }, $damaged ],
        [ 'a page in the place of another', sub { substr($_[0], 3 * $page_size, $page_size) = substr $_[0], 2 * $page_size, $page_size }, $damaged ],
        [ 'a file cut short', sub { substr($_[0], 3 * $page_size) = '' }, qr/XX001: could not read block.*REINDEX/s ]);
    sql($server, join ';', map {
        "CREATE TABLE t$_ AS SELECT i AS id, i % 2 AS kind FROM generate_series(1, 5000) AS i; VACUUM ANALYZE t$_; CREATE INDEX i$_ ON t$_ USING llbeta (id, kind)"
    } keys @cases);
    my @files = map { file_of("i$_") } keys @cases;
    # Without PostgreSQL's own checksums, which would find most of this first.
    my $has_checksums = sql($server, 'SHOW data_checksums') eq 'on';
    $server->stop;
    command_ok([ 'pg_checksums', '--disable', '--no-sync', $server->data_dir ], 'checksums are off') if $has_checksums;
    while (my ($number, $case) = each @cases) {
        $case->[1]->(my $bytes = slurp_file($files[$number]));
        open my $file, '>:raw', $files[$number] or die $!;
        print $file $bytes;
        close $file or die $!;
    }
    $server->start;
    while (my ($number, $case) = each @cases) {
        my ($name, undef, $error, $stops_writes) = @$case;
        my $query = "SELECT kind, llbeta_agg(id) FROM t$number GROUP BY 1";
        fails_with($server, $query, $error, "damage: $name");
        fails_with($server, "INSERT INTO t$number VALUES (0)", $error, 'a write finds it too') if $stops_writes;
        is(sql($server, "REINDEX INDEX i$number; VACUUM (INDEX_CLEANUP on) t$number; SELECT checked('$query')"),
            'merged 1, skipped 0, scanned 0', 'REINDEX mends it');
    }
}

{
    my $run = strict_session($server);
    # More ranges than one page of the directory lists.
    $run->(q(
        CREATE TABLE churned (id int, visitor int, kind int) WITH (fillfactor = 20, vacuum_index_cleanup = on);
        INSERT INTO churned SELECT i, i, i % 5 FROM generate_series(0, 19999) AS i;
        CREATE INDEX short ON churned USING llbeta (visitor, kind) WITH (pages_per_range = 1);
        CREATE INDEX long ON churned USING llbeta (id, kind) WITH (pages_per_range = 128)));
    my @sizes = map {
        $run->("DELETE FROM churned WHERE id % 4 = $_ % 4; VACUUM churned;
            INSERT INTO churned SELECT i, i + $_, i % 5 FROM generate_series($_ % 4, 19999, 4) AS i; VACUUM ANALYZE churned;
            SELECT pg_relation_size('short') + pg_relation_size('long')")
    } 1 .. 10;
    is($sizes[-1], $sizes[3], "churn stops growing the indexes: @sizes");
    like($run->("SELECT checked('SELECT kind, llbeta_agg($_) FROM churned GROUP BY 1')"), qr/^merged [1-9]\d*, skipped \d+, scanned 0/,
        "and the one of $_ answers alone") for qw(visitor id);
    $run->(undef);
}

done_testing();
