# Runs the programs of docs/languages.md with the real clients: psycopg 3's, or every one if
# test/clients/run has installed them.
use strict;
use warnings;

use Pages;
use PostgreSQL::Test::Utils;
use Servers;
use Test::More;

my $page = 'docs/languages.md';
my %runners = (
    python => [ 'example.py', $ENV{PYTHON} // '/usr/bin/python3' ],
    js => [ 'example.mjs', 'node' ],
    java => [ 'Example.java', 'java', '-cp', '/usr/share/java/postgresql.jar' ]);
my @programs;
for my $section (split /^## /m, slurp_file($page)) {
    push @programs, [ $1, $2, $3 ] if $section =~ /\A(.*)\n(?s:.*?)^```(python|js|java)\n((?s:.*?))^```/m;
}
is_deeply([ map { $_->[0] } @programs ], [ 'psycopg 3', qw(asyncpg node-postgres JDBC SQLAlchemy Django) ],
    'the page has a program for each client');
@programs = $programs[0] unless $ENV{LLBETA_ALL_CLIENTS};

# JDBC cannot use a Unix socket.
my $server = new_server('languages', "listen_addresses = '127.0.0.1'");
check_page($server, 'postgres', $page);
local @ENV{qw(PGHOST PGPORT PGUSER PGDATABASE)} = ('127.0.0.1', $server->port, sql($server, 'SELECT current_user'), 'postgres');
local $ENV{JDBC_URL} = "jdbc:postgresql://$ENV{PGHOST}:$ENV{PGPORT}/$ENV{PGDATABASE}?user=$ENV{PGUSER}";

for (@programs) {
    my ($client, $language, $source) = @$_;
    my ($file, @command) = @{ $runners{$language} };
    sql($server, 'TRUNCATE daily');
    unlink $file;
    append_to_file($file, $source);
    IPC::Run::run([ @command, $file ], '>&', \my $output, IPC::Run::timeout(300));
    is($output, "2\n", "$client counts two users");
    is(sql($server, q(SELECT day, users = (SELECT llbeta_agg(id) FROM unnest('{7, 5000000000}'::bigint[]) AS id) FROM daily ORDER BY 1)),
        "2026-01-01|t\n2026-01-02|t", "$client stores, reads and sends back the sketch of those bigints");
}

done_testing();
