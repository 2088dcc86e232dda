-- Set n holds the multiples of the nth prime, up to a limit.
CREATE TEMP TABLE members AS
    SELECT size, n::int, i
    FROM (VALUES ('small', 2400), ('large', 120000)) AS sizes (size, most), generate_series(1, most) AS i,
         unnest('{2, 3, 5, 7, 11}'::int[]) WITH ORDINALITY AS primes (prime, n)
    WHERE i % prime = 0;
CREATE TEMP TABLE sets AS SELECT size, n, llbeta_agg(i) AS s FROM members GROUP BY 1, 2;

SELECT venn.* FROM llbeta_venn(sketch_of(1, 100), sketch_of(51, 200), sketch_of(91, 120)) AS venn;

-- Beside the exact regions: small sets are right, and large ones within three errors.
SELECT size, k, count(*) AS regions, bool_and(count = coalesce(exact, 0) AND error = 0) AS exact,
       bool_and(abs(count - coalesce(exact, 0)) <= 3 * error AND count >= 0) AS near
FROM (SELECT size, k, array_agg(s ORDER BY n) AS sketches FROM sets JOIN generate_series(1, 5) AS k ON n <= k GROUP BY 1, 2) AS lists
CROSS JOIN llbeta_venn(VARIADIC sketches)
LEFT JOIN (SELECT size, k, members, count(*) AS exact
           FROM (SELECT size, k, array_agg(n ORDER BY n) AS members
                 FROM members JOIN generate_series(1, 5) AS k ON n <= k GROUP BY size, k, i) AS t
           GROUP BY 1, 2, 3) AS truth USING (size, k, members)
GROUP BY 1, 2 ORDER BY 1, 2;

-- The intersection is the last region, in any order. There are 120,000 / 2,310 = 51 large ones.
SELECT size, llbeta_intersection_count(VARIADIC array_agg(s ORDER BY n)) AS forwards,
       llbeta_intersection_count(VARIADIC array_agg(s ORDER BY n DESC)) AS backwards,
       (SELECT count FROM llbeta_venn(VARIADIC array_agg(s)) WHERE cardinality(members) = 5) AS region
FROM sets GROUP BY 1 ORDER BY 1;
SELECT count(*) AS regions, bool_and(forwards.count = backwards.count AND forwards.error = backwards.error) AS same
FROM llbeta_venn(VARIADIC ARRAY(SELECT s FROM sets WHERE size = 'large' ORDER BY n)) AS forwards
JOIN llbeta_venn(VARIADIC ARRAY(SELECT s FROM sets WHERE size = 'large' ORDER BY n DESC)) AS backwards
    ON forwards.members = ARRAY(SELECT 6 - n FROM unnest(backwards.members) AS n ORDER BY 1);

-- Mixed precisions, small beside large, imports and other schemes. The truth is 500 each time.
SELECT name, count, round(error) AS error, abs(count - 500) <= 3 * error AS near
FROM (VALUES
    ('small, mixed', sketch_of(1, 1000, 14), sketch_of(501, 2000, 16), sketch_of(1, 3000, 18)),
    ('large, mixed', sketch_of(1, 3000, 14), sketch_of(2501, 5000, 12), sketch_of(2001, 6000, 10)),
    ('one small', sketch_of(1, 1000), sketch_of(501, 20000), sketch_of(1, 50000)),
    ('two small', sketch_of(1, 1000), sketch_of(301, 1500), sketch_of(501, 50000)),
    ('redis', llbeta_import(llbeta_export(sketch_of(1, 3000, 14, 'redis'), 'redis'), 'redis'),
     sketch_of(2501, 5000, 14, 'redis'), sketch_of(2001, 6000, 14, 'redis')),
    ('narrow registers', llbeta_import(llbeta_export(sketch_of(1, 3000, 11), 'hll', regwidth => 2), 'hll'),
     sketch_of(2501, 5000), sketch_of(2001, 6000))) AS t (name, a, b, c),
     llbeta_venn(a, b, c)
WHERE members = '{1, 2, 3}';

-- Two sketches give the counts of llbeta_overlap, and one gives its estimate.
SELECT ARRAY(SELECT count FROM llbeta_venn(a, b)) = ARRAY[only_a, only_b, shared]::bigint[] AS as_overlap,
       llbeta_intersection_count(VARIADIC ARRAY[a, b]) = llbeta_intersection_count(a, b) AS as_pair,
       llbeta_intersection_count(a) = round(#a) AS alone, llbeta_intersection_count(a, a, a) = round(#a) AS repeated
FROM sketch_of(1, 30000) AS a, sketch_of(20001, 60000, 12) AS b, llbeta_overlap(a, b);

-- An empty set has empty regions. With a NULL, no region is known.
SELECT members, with_empty.count, with_empty.error, with_null.count, with_null.error
FROM llbeta_venn(sketch_of(1, 10), llbeta_empty(), sketch_of(7, 20)) AS with_empty
JOIN llbeta_venn(sketch_of(1, 10), NULL, sketch_of(7, 20)) AS with_null USING (members) ORDER BY 1;

-- Calls with two arguments find the function of two.
CREATE TEMP VIEW calls AS
    SELECT llbeta_intersection_count(s, s) AS plain, llbeta_intersection_count(b => s, a => s) AS named,
           llbeta_intersection_count(s, b => s) AS mixed, llbeta_intersection_count(NULL, NULL) AS nulls,
           llbeta_intersection_count(s, '\xb10e003f030000000100001f01001000') AS literal
    FROM llbeta_add(NULL, 1) AS s;
TABLE calls;
SELECT DISTINCT match[1]::oid::regprocedure AS called
FROM pg_rewrite, regexp_matches(ev_action::text, ':funcid (\d+) :funcresulttype 20 ', 'g') AS match
WHERE ev_class = 'calls'::regclass;
PREPARE pair AS SELECT llbeta_intersection_count($1, $2);
PREPARE triple AS SELECT llbeta_intersection_count($1, $2, $3);
SELECT name, parameter_types FROM pg_prepared_statements ORDER BY 1;

SELECT call, outcome(format('SELECT %s FROM sketch_of(1, 9) AS s', call)) FROM unnest(ARRAY[
    'llbeta_intersection_count(s, s, NULL)', 'llbeta_intersection_count(NULL, NULL, NULL)',
    'llbeta_intersection_count(VARIADIC NULL::llbeta[])', '(SELECT count(*) FROM llbeta_venn(VARIADIC NULL::llbeta[]))',
    'llbeta_intersection_count(s, s, llbeta_empty())', 'llbeta_intersection_count(VARIADIC sketches => ARRAY[s, s, s])',
    'llbeta_intersection_count(VARIADIC ARRAY[[s, s], [s, sketch_of(8, 20)]])',
    '(SELECT max(members) FROM llbeta_venn(VARIADIC array_fill(s, ''{3}'', ''{-7}'')))', 'llbeta_venn(s, s)',
    'llbeta_intersection_count(VARIADIC ''{}''::llbeta[])', 'llbeta_intersection_count(s, s, s, s, s, s)',
    'llbeta_venn(s, s, s, s, s, NULL)', 'llbeta_venn(VARIADIC array_fill(s, ''{100000}''))',
    'llbeta_venn(s, s, llbeta_add(NULL, ''a''))', 'llbeta_venn(s, s, llbeta_empty(14, ''redis''))']) AS call;
SELECT llbeta_intersection_count(VARIADIC array_agg(s)) FROM sets;

-- An array that was stored out of line
CREATE TEMP TABLE lists AS SELECT array_agg(s) AS sketches FROM sets WHERE size = 'large' AND n <= 3;
SELECT is_near(llbeta_intersection_count(VARIADIC sketches), 4000, 10) AS near FROM lists;
