# Runs the SQL of a page of the docs.
package Pages;

use strict;
use warnings;

use Exporter 'import';
use IPC::Run;
use PostgreSQL::Test::Utils;
use Test::More;

our @EXPORT = qw(check_page);

# Runs the page's `sql` blocks in order. A `text` block that follows one is its output.
sub check_page {
    my ($server, $database, $page) = @_;
    my $text = slurp_file($page);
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

1;
