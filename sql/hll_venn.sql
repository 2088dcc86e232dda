-- Values of postgresql-hll reach each form of the intersection by their implicit cast.
BEGIN;
SET LOCAL client_min_messages = warning;
CREATE EXTENSION IF NOT EXISTS loglog_beta_hll CASCADE;
CREATE TEMP TABLE weeks AS
    SELECT week, hll_add_agg(hll_hash_integer(i)) AS users
    FROM generate_series(1, 3) AS week, generate_series(week * 10, week * 10 + 49) AS i GROUP BY 1;
SELECT llbeta_intersection_count(a.users, b.users) AS two, llbeta_intersection_count(a => a.users, b => b.users::llbeta) AS named,
       llbeta_intersection_count(a.users, NULL) AS with_null, llbeta_intersection_count(a.users, b.users::llbeta, c.users) AS three
FROM weeks AS a, weeks AS b, weeks AS c WHERE (a.week, b.week, c.week) = (1, 2, 3);
SELECT * FROM llbeta_venn(VARIADIC (SELECT array_agg(users ORDER BY week) FROM weeks));
ROLLBACK;
