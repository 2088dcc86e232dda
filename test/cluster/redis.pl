# Against a real Redis or Valkey, on a socket of its own.
use strict;
use warnings;

use PostgreSQL::Test::Utils;
use Servers;
use Test::More;
use Time::HiRes 'sleep';

# Debian's redis-tools holds the server too, which it runs under that name.
my ($binary) = grep { -x } map { ("$_/redis-check-rdb", "$_/valkey-check-rdb") } split /:/, $ENV{PATH};
plan skip_all => 'neither Redis nor Valkey is installed' unless $binary;
(my $client = $binary) =~ s/check-rdb$/cli/;

my $directory = PostgreSQL::Test::Utils::tempdir_short;
symlink $binary, "$directory/redis-server" or die $!;
my $redis = IPC::Run::start(
    [ "$directory/redis-server", '--port', 0, '--unixsocket', "$directory/socket", '--save', '', '--dir', $directory ]);
END { local $?; $redis->kill_kill if $redis }
for (1 .. 600) { last if -S "$directory/socket"; sleep 0.1 }

# All that the client prints. Any input is the last argument.
sub printed {
    my ($mode, $arguments, $input) = @_;
    my @options = defined $input ? '-x' : ();
    IPC::Run::run([ $client, '-s', "$directory/socket", $mode, @options, @$arguments ], '<', \($input // ''), '>', \my $output)
      or die "$client failed";
    return $output;
}

sub redis { return printed('--raw', @_) =~ s/\n\z//r }

sub add_range {
    my ($key, $low, $high) = @_;
    redis([ 'EVAL', "redis.call('PFADD', KEYS[1]) for i = $low, $high do redis.call('PFADD', KEYS[1], i) end", 1, $key ]);
}

my $server = new_server('redis');
sub bytea { return "'\\x" . unpack('H*', shift) . "'::bytea" }
sub stored { return bytea(redis([ 'GET', shift ])) . '::llbeta' }

for my $count (0, 1, 100, 1500, 5000, 200000) {
    add_range("theirs$count", 1, $count);
    my ($theirs, $ours) = (stored("theirs$count"), "sketch_of(1, $count, 14, 'redis')");
    is(sql($server, "SELECT llbeta_registers($theirs) = llbeta_registers($ours), is_near(#$theirs, $count)"),
        't|t', "$count values fill the same registers");

    my ($raw, $quoted, $csv) = map { bytea(printed($_, [ 'GET', "theirs$count" ])) } qw(--raw --no-raw --csv);
    is(sql($server, qq(
        SELECT count(*) FILTER (WHERE s = $theirs)
        FROM unnest(ARRAY[$raw\::llbeta, $quoted\::llbeta, llbeta_import(encode($raw, 'base64'), 'redis'),
                          llbeta_import(convert_from($quoted, 'UTF8'), 'redis'),
                          llbeta_import(convert_from($csv, 'UTF8'), 'redis')]) AS s)),
        5, "$count values import as the client prints them");

    redis([ 'SET', "ours$count" ], pack 'H*', sql($server, "SELECT encode(llbeta_export($ours, 'redis'), 'hex')"));
    is(redis([ 'PFCOUNT', "ours$count" ]), redis([ 'PFCOUNT', "theirs$count" ]), "Redis counts the export of $count");
    add_range("ours$count", 1, $count + 50);
    is(sql($server, "SELECT llbeta_registers(@{[ stored(qq(ours$count)) ]}) = llbeta_registers(sketch_of(1, $count + 50, 14, 'redis'))"),
        't', "Redis continues the export of $count");
}

for my $mode (qw(--no-raw --csv)) {
    is(sql($server, 'SELECT ' . bytea(printed($mode, [ 'GET', 'absent' ])) . '::llbeta IS NULL'), 't', "no key is NULL with $mode");
}

redis([ 'PFADD', 'words', 'naïve', '', 'x' x 100 ]);
is(sql($server, qq(
    SELECT llbeta_registers(@{[ stored('words') ]}) = llbeta_registers(llbeta_agg(word, 14, 'redis'))
    FROM unnest(ARRAY['naïve', '', repeat('x', 100)]) AS word)), 't', 'text is hashed as Redis does');

done_testing();
