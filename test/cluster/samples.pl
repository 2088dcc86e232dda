# Real sketches from other systems import to their known counts, and their registers can be rebuilt
# here from the inputs that their manifests list.
use strict;
use warnings;

use PostgreSQL::Test::Utils;
use Servers;
use Test::More;

my $samples = $ENV{LLBETA_SAMPLES} // '';
plan skip_all => 'the real samples are absent' unless -d $samples;

my $server = new_server('samples');
my $run = open_session($server);

sub manifest {
    my ($format) = @_;
    my ($header, @lines) = split /\n/, slurp_file("$samples/$format/manifest.tsv");
    my @columns = split /\t/, $header;
    return map { my %row; @row{@columns} = split /\t/, $_, -1; \%row } @lines;
}

sub integers {
    my ($list) = @_;
    return join ' UNION ALL ',
      map { /(.+)\.\.(.+)/ ? "SELECT generate_series($1, $2)::bigint" : "SELECT ($_)::bigint" }
      split /, /, $list;
}

# A query for the values that a manifest describes.
sub query_of {
    local $_ = shift;
    return integers($1) if /^(?:int64|bigint|hll_hash_bigint of) (.+)/i;
    return "SELECT i::text FROM (" . integers($1) . ") AS t (i)" if /decimal text of (\S+)/;
    return "SELECT ''::text" if $_ eq 'the empty string';
    return "SELECT $1::text" if /^varchar ('.*')/;
    return "SELECT i + 0.1::float8 FROM (" . integers($1) . ") AS t (i)" if /^double \(.* in (\S+)/;
    return "SELECT unnest('{$1}'::float8[])" if /^double (.+)/;
    die "unknown inputs: $_";
}

for my $format (qw(hll redis datasketches trino bigquery snowflake axiom)) {
    for my $sample (manifest($format)) {
        my ($expected, $inputs) = @$sample{qw(expected inputs)};
        my $name = "$format/$sample->{file}";
        my $hex = unpack 'H*', slurp_file("$samples/$name");
        my $sketch = "llbeta_import('\\x$hex'::bytea, '$format')";

        is($run->("SELECT $sketch = '\\x$hex'::bytea::llbeta"), 't', "$name is recognised");
        if ($sample->{kind} eq 'registers') {
            is($run->("SELECT encode(llbeta_registers($sketch), 'hex')"),
                unpack('H*', pack 'C*', split /,/, $expected), "$name has its registers");
            next;
        }

        my ($estimate, $precision, $encoding, $error) = split /\|/,
          $run->("SELECT #s, precision, encoding, standard_error FROM $sketch AS s, llbeta_info(s)");
        cmp_ok(abs($run->("SELECT llbeta_estimate($sketch, 'hll')") - $expected),
            '<=', 1e-9 * $expected, "$name has its origin's estimate by its origin's method")
          if $sample->{kind} eq 'origin_estimate';
        # Their registers were drawn evenly from 1 to 31, as no set of values would leave them.
        next if $name =~ /cumulative_union_sparse_promotion/;
        cmp_ok(abs($estimate - $expected), '<=', 3 * $error * $expected, "$name estimates $expected");
        is($estimate, $expected, "$name stays exact")
          if $encoding eq 'tokens' && $sample->{kind} eq 'true_cardinality' && $expected <= 1000;

        next if $format eq 'axiom' || $inputs eq '' || $inputs eq 'none';
        my $rebuilt = "(SELECT llbeta_agg(v, $precision, '$format') FROM (@{[ query_of($inputs) ]}) AS t (v))";
        my $uncapped = $run->("SELECT register_cap > 30 FROM llbeta_info($sketch)") eq 't';
        next if $format eq 'hll' && !$uncapped;
        is($run->("SELECT llbeta_registers(s) = llbeta_registers(r), #(s || r) = #s FROM $sketch AS s, $rebuilt AS t (r)"),
            't|t', "$name is rebuilt from its inputs");
    }
}

# These list their inputs as an expression of i, or as the name of one value.
my %expressions = (
    'bigint i' => 'i::bigint', 'int32 i' => 'i', 'double i+0.25' => 'i + 0.25::float8', 'int8send(i)' => 'int8send(i)',
    "'é'||i||repeat('x', i floor-mod 150)" => "'é' || i || repeat('x', (i % 150 + 150) % 150)",
    zero => '0::float8', negative_zero => "'-0'::float8", nan => "'NaN'::float8",
    infinity => "'Infinity'::float8", empty_string => "''::text");

for my $format (qw(trino bigquery)) {
    for my $sample (manifest("libraries/$format")) {
        my $name = "libraries/$format/$sample->{file}";
        my $count = $sample->{true_cardinality};
        my $bytes = "'\\x" . unpack('H*', slurp_file("$samples/$name")) . "'::bytea";
        my $sketch = "llbeta_import($bytes, '$format')";
        my ($estimate, $precision, $error, $is_recognised) = split /\|/,
          $run->("SELECT #s, precision, standard_error, s = $bytes\::llbeta FROM $sketch AS s, llbeta_info(s)");
        is($is_recognised, 't', "$name is recognised");
        cmp_ok(abs($estimate - $count), '<=', 3 * $error * $count, "$name estimates $count");
        is($run->("SELECT llbeta_registers(b) = llbeta_registers(s), #(b || s) = #b, (llbeta_info(b)).key_type IS NOT DISTINCT FROM (llbeta_info(s)).key_type
                   FROM $sketch AS s, llbeta_import(llbeta_export(s, '$format'), '$format') AS b"),
            't|t|t', "$name goes out and comes back");

        my ($values, $low, $high) = $sample->{inputs} =~ /^(?|(.+) for i in (-?\d+)\.\.(-?\d+)|the one value: (.+))/;
        my $expression = $expressions{$values} // die "unknown inputs: $sample->{inputs}";
        my $empty = "llbeta_empty($precision, '$format')";
        $empty = "llbeta_import(llbeta_export($empty, '$format'), '$format', 'int32')" if $values eq 'int32 i';
        my $rebuilt = "(SELECT llbeta_add_all($empty, array_agg($expression)) FROM generate_series(@{[ $low // 1 ]}, @{[ $high // 1 ]}) AS i)";
        is($run->("SELECT llbeta_registers(s) = llbeta_registers(r), #(s || r) = #s FROM $sketch AS s, $rebuilt AS t (r)"),
            't|t', "$name is rebuilt from its inputs");

        # The libraries' default forms are ours, but for Trino's unused ranks and BigQuery's count of rows.
        if ($name =~ /trino.add_dense|_p15_sp20_/) {
            is($run->("SELECT llbeta_export($rebuilt, '$format') = $bytes"), 't', "$name is written byte for byte");
        }
    }
}

$run->(undef);
done_testing();
