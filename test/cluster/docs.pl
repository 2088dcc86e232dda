# Runs the SQL of each page in a new database. timescaledb.pl runs the page that needs its server.
use strict;
use warnings;

use Pages;
use PostgreSQL::Test::Utils;
use Servers;
use Test::More;

my $server = new_server('docs');
my $number = 0;
for my $page ('README.md', grep { $_ ne 'docs/timescaledb.md' } glob 'docs/*.md') {
    my $text = slurp_file($page);
  SKIP: {
        skip "$page: postgresql-hll is not installed", 1 if $text =~ /^CREATE EXTENSION hll/m && !is_available($server, 'hll');
        my $database = 'page' . $number++;
        sql($server, "CREATE DATABASE $database");
        sql($server, 'CREATE EXTENSION loglog_beta', $database) if $text !~ /^CREATE EXTENSION loglog_beta;/m;
        check_page($server, $database, $page);
    }
}

done_testing();
