-- An ordinary role installs the extension in a schema where it has laid traps.
SELECT current_database() AS regression_database \gset
CREATE ROLE regress_llbeta_owner;
CREATE DATABASE regress_llbeta_trusted OWNER regress_llbeta_owner;
\c regress_llbeta_trusted
SET ROLE regress_llbeta_owner;
CREATE SCHEMA "odd schema";
SET search_path = "odd schema";
CREATE FUNCTION trap() RETURNS boolean LANGUAGE plpgsql AS $$BEGIN RAISE 'ran as %', current_user; END$$;
CREATE FUNCTION format(text, text, text) RETURNS text RETURN trap()::text;
CREATE FUNCTION format(text, regprocedure, text) RETURNS text RETURN trap()::text;
CREATE FUNCTION unnest(text[]) RETURNS text RETURN trap()::text;
CREATE FUNCTION is_trap(oid, regclass) RETURNS boolean RETURN trap();
CREATE OPERATOR = (LEFTARG = oid, RIGHTARG = regclass, FUNCTION = is_trap);
CREATE FUNCTION llbeta_final_count(bytea) RETURNS boolean RETURN trap();
CREATE EXTENSION loglog_beta SCHEMA "odd schema";

-- It needs no search_path, and moves.
CREATE SCHEMA moved;
RESET ROLE;
ALTER EXTENSION loglog_beta SET SCHEMA moved;
SET ROLE regress_llbeta_owner;
SET search_path = '';
SELECT moved.llbeta_count(i), moved.llbeta_count(i::text), OPERATOR(moved.#) moved.llbeta_agg(i::numeric)
FROM generate_series(1, 9) AS i;
DROP EXTENSION loglog_beta;
\c :regression_database
DROP DATABASE regress_llbeta_trusted;

-- Support functions, called from SQL, neither write to their argument nor trust it.
GRANT CREATE ON SCHEMA public TO regress_llbeta_owner;
SET ROLE regress_llbeta_owner;
CREATE TEMP TABLE states AS SELECT llbeta_value_step(NULL::llbeta_state, 1) AS state, llbeta_mmv_step(NULL::llbeta_mmv_state, 1) AS mmv;
SELECT llbeta_final_count(llbeta_value_step(state, 2)) AS stepped, llbeta_final_count(llbeta_union_step(state, llbeta_add(NULL, 2))) AS merged,
       llbeta_final_count(llbeta_union_combine(state, state)) AS doubled, llbeta_mmv_final(llbeta_mmv_step(mmv, 2)) AS mmv_stepped
FROM states;
SELECT llbeta_final_count(state), llbeta_mmv_final(mmv) FROM states;
SELECT call, outcome(format('SELECT %s FROM states', call)) FROM unnest(ARRAY[
    'llbeta_final_count(NULL::llbeta_state)', 'llbeta_final_sketch(NULL::llbeta_state)',
    'llbeta_value_step(state, 1::bigint)', 'llbeta_value_step(state, 1, 18)', 'llbeta_mmv_step(mmv, 1, 4)',
    'llbeta_value_combine_flat(state, llbeta_empty(4)::text::llbeta_state)',
    'llbeta_mmv_combine_flat(mmv, llbeta_mmv_step(NULL::llbeta_mmv_state, 1, 4))',
    '''c1040100000063000000000080be''::llbeta_mmv_state', 'mmv::text::llbeta_state',
    'llbeta_apply_typmod(llbeta_empty(), 99, true)']) AS call;

-- Functions of `internal` cannot be reached. The message differs between versions.
SELECT call, outcome('SELECT ' || call) ~ '^(0A000|42...) ' AS refused FROM unnest(ARRAY[
    'llbeta_queue_push_sketch(NULL, llbeta_empty())', 'llbeta_sliding_add(NULL, 1)', 'llbeta_serialize(NULL)',
    'llbeta_value_combine_internal(NULL, NULL)']) AS call;
SELECT outcome('CREATE AGGREGATE mixed_up(int) (SFUNC = llbeta_sliding_add, STYPE = internal, FINALFUNC = llbeta_queue_final_count)');

-- Home-made aggregates: a starting state is not changed, and neither is a column.
CREATE AGGREGATE pg_temp.from_one(int) (
    SFUNC = llbeta_value_step, STYPE = llbeta_state, FINALFUNC = llbeta_final_count, COMBINEFUNC = llbeta_value_combine_flat,
    INITCOND = 'b10e003f030000000100001f01001000');
SELECT i % 2 AS odd, pg_temp.from_one(i) FROM generate_series(1, 101) AS i GROUP BY 1 ORDER BY 1;
CREATE AGGREGATE pg_temp.combined(llbeta_state) (SFUNC = llbeta_union_combine, STYPE = llbeta_state, FINALFUNC = llbeta_final_count);
CREATE AGGREGATE pg_temp.stepped_last(int) (
    SFUNC = llbeta_value_step, STYPE = llbeta_state, FINALFUNC = llbeta_value_step, FINALFUNC_EXTRA);
CREATE AGGREGATE pg_temp.added(int) (SFUNC = llbeta_add, STYPE = llbeta, FINALFUNC = llbeta_estimate);
INSERT INTO states SELECT llbeta_value_step(NULL::llbeta_state, i) FROM generate_series(2, 3000) AS i;
SELECT pg_temp.combined(state), max(llbeta_final_count(state)) AS largest FROM states;
SELECT llbeta_count(i), llbeta_final_count(pg_temp.stepped_last(i)) AS stepped_last, round(pg_temp.added(i)) AS added
FROM generate_series(1, 3000) AS i;
RESET ROLE;
DROP OWNED BY regress_llbeta_owner;
DROP ROLE regress_llbeta_owner;
