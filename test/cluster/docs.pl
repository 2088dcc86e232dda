# Runs each page's `sql` blocks in order, in a new database. A `text` block that follows one is its
# output.
use strict;
use warnings;

use PostgreSQL::Test::Utils;
use Servers;
use Test::More;

my $server = new_server('docs');
my $number = 0;
for my $page ('README.md', glob 'docs/*.md') {
    my $text = slurp_file($page);
  SKIP: {
        skip "$page: postgresql-hll is not installed", 1 if $text =~ /^CREATE EXTENSION hll/m && !is_available($server, 'hll');
        my $database = 'page' . $number++;
        sql($server, "CREATE DATABASE $database");
        sql($server, 'CREATE EXTENSION loglog_beta', $database) if $text !~ /^CREATE EXTENSION loglog_beta;/m;
        while ($text =~ /^```sql\n(.*?)^```\n(?:\n?```text\n(.*?)^```)?/gms) {
            my ($script, $expected) = ($1, $2);
            my ($first_line) = $script =~ /(.*)/;
            IPC::Run::run([ qw(psql -Xq -P footer=off -v ON_ERROR_STOP=1 -d), $server->connstr($database) ],
                '<', \"SET client_min_messages = warning; $script", '>&', \my $output);
            if (defined $expected) {
                is($output =~ s/ +$//gmr =~ s/\n+\z/\n/r, $expected, "$page: $first_line");
            }
            else {
                unlike($output, qr/ERROR/, "$page: $first_line");
            }
        }
    }
}

done_testing();
