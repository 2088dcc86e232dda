# Tables with random columns and a random history, drawn from Perl's seeded generator.
package RandomTables;

use strict;
use warnings;

use Exporter 'import';
use List::Util 'shuffle';

our @EXPORT = qw(pick chance $TYPES random_table insertion value_of);

sub pick { return $_[ rand @_ ] }
sub chance { return rand() < shift }

our $TYPES = q(
    CREATE TYPE shade AS ENUM ('0', '1', '2');
    CREATE DOMAIN positive AS bigint;
    CREATE TYPE duo AS (a int, b text);
    CREATE COLLATION any_case (provider = icu, locale = 'und-u-ks-level2', deterministic = false));

sub or_infinite { return "CASE N % 53 WHEN 11 THEN 'infinity' WHEN 12 THEN '-infinity' ELSE $_[0] END" }

# A value of each type, from the integer N. The floats have sums that no order of addition rounds.
my %values = (
    boolean => 'N % 2 = 0', smallint => 'N % 30000', integer => '-N', bigint => 'N * 4294967297', positive => 'N',
    '"char"' => 'chr(65 + N % 20)', real => 'N % 16 / 2.0', float8 => 'N * -0.5', numeric => 'round(N / 2, N % 2)',
    date => or_infinite(q(date '1999-12-01' + N)),
    timestamp => or_infinite(q(timestamp '1999-12-31' + N * interval '97 min 7.3 s')),
    timestamptz => or_infinite(q(timestamptz '2011-10-01 00:00+00' + N * interval '97 min 7.3 s')),
    interval => q(N * interval '1 hour'), timetz => q(timetz '00:00+02' + N * interval '1 s'), uuid => 'md5((N)::text)',
    name => '(N)::text', 'char(7)' => 'N % 9999', 'varchar(20)' => 'N',
    text => q(repeat('x', CASE WHEN N % 89 = 2 THEN 5000 ELSE N % 40 END) || N),
    'text COLLATE any_case' => q(chr(65 + N % 2 * 32) || N / 2),
    bytea => q(CASE WHEN N % 97 = 5 THEN repeat(md5((N)::text), 400)::bytea ELSE int4send(N) END),
    jsonb => 'to_jsonb(N)', 'int[]' => 'ARRAY[N, NULL]', shade => '(N % 3)::text', duo => q(ROW(N, 'b')));
my @types = (sort(keys %values), qw(integer bigint text timestamptz timestamptz date));

# The column's value for an integer expression
sub value_of {
    my ($column, $source) = @_;
    my $value = $values{ $column->{type} } =~ s/\bN\b/($source % $column->{distinct})/gr;
    my $type = $column->{type} =~ s/ COLLATE.*//r;
    return $column->{null_every} ? "CASE WHEN $source % $column->{null_every} <> 0 THEN ($value)::$type END" : "($value)::$type";
}

my $column_number = 0;
sub random_column {
    return { name => 'c' . $column_number++, type => pick(@types),
        distinct => pick(3, 40, 40, 2000, 100000), null_every => pick(0, 0, 0, 0, 1, 2, 11, 11) };
}

sub insertion {
    my ($table, $columns, $rows) = @_;
    my $first = int rand 10000;
    return "INSERT INTO $table (k, @{[ join ', ', map { $_->{name} } @$columns ]})
        SELECT i, @{[ join ', ', map { value_of($_, 'i') } @$columns ]} FROM generate_series($first + 1, $first + $rows) AS i";
}

# The script that makes the table t, and then its columns. It also has k, an integer below 20,000.
sub random_table {
    my @columns = map { random_column() } 0 .. 1 + rand 9;
    my @filling = chance(0.25) ? map { "f$_ " . pick('smallint', 'boolean DEFAULT true', q(text DEFAULT 'f'), 'bigint') } 1 .. pick(60, 140) : ();
    my @definitions = ('k int', @filling, map { "$_->{name} $_->{type}" } @columns);
    my $definition = sub { join ', ', shuffle @definitions };
    my $kind = pick(qw(plain plain partitioned inherited));
    my @script = "CREATE TABLE t (@{[ $definition->() ]})" . ($kind eq 'partitioned' ? ' PARTITION BY RANGE (k)' : '');
    if ($kind eq 'partitioned') {
        push @script, map { "CREATE TABLE t$_ (@{[ $definition->() ]}); ALTER TABLE t ATTACH PARTITION t$_ FOR VALUES FROM ($_ * 5000) TO ($_ * 5000 + 5000)" } 0 .. 3;
    }
    elsif ($kind eq 'inherited') {
        push @script, map { "CREATE TABLE t$_ (own text, @{[ $definition->() ]}); ALTER TABLE t$_ INHERIT t; " . insertion("t$_", \@columns, 1500) } 0, 1;
    }
    push @script, map { "ALTER TABLE t ALTER $_->{name} SET STORAGE external" } grep { $_->{type} =~ /^(bytea|text)$/ && chance(0.5) } @columns;
    push @script, insertion('t', \@columns, pick(0, 1, (3000) x 6, (9000) x 4));
    push @script, map { random_change(\@columns) } 1 .. rand 6;
    push @script, 'CREATE INDEX ON t (k)' if chance(0.5);
    push @script, 'ANALYZE t' if chance(0.7);
    return (join(";\n", @script), @columns);
}

sub random_change {
    my ($columns) = @_;
    my $column = pick(@$columns);
    my $change = pick(qw(drop add update delete abort vacuum));
    if ($change eq 'drop' && @$columns > 1) {
        @$columns = grep { $_ != $column } @$columns;
        return "ALTER TABLE t DROP $column->{name}";
    }
    if ($change eq 'add') {
        push @$columns, $column = random_column();
        return "ALTER TABLE t ADD $column->{name} $column->{type} DEFAULT @{[ value_of($column, 5) ]}", insertion('t', $columns, 500);
    }
    return "UPDATE t SET $column->{name} = @{[ value_of($column, '(k + 1)') ]} WHERE k % 3 = 0" if $change eq 'update';
    return 'DELETE FROM t WHERE k % 1000 < 400' if $change eq 'delete';
    return 'BEGIN', insertion('t', $columns, 800), 'ROLLBACK' if $change eq 'abort';
    return 'VACUUM t';
}

1;
