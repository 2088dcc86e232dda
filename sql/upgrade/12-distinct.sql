
-- DISTINCT and ORDER BY. The planner drops them from an aggregate whose transition function has this
-- support function or llbeta_value_step_support.

CREATE FUNCTION llbeta_step_support(internal) RETURNS internal
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION llbeta_step_support(internal)
    IS 'internal: spares an aggregate the sort for DISTINCT and ORDER BY';

DO $$
DECLARE
    step regprocedure;
BEGIN
    FOR step IN
        SELECT objid FROM pg_catalog.pg_depend
        JOIN pg_catalog.pg_extension ON refobjid = pg_extension.oid AND extname = 'loglog_beta'::name
        JOIN pg_catalog.pg_proc ON objid = pg_proc.oid
        WHERE classid = 'pg_catalog.pg_proc'::regclass::oid
          AND refclassid = 'pg_catalog.pg_extension'::regclass::oid AND deptype = 'e'::"char"
          AND (proname = 'llbeta_union_step'::name OR proname = 'llbeta_mmv_step'::name)
    LOOP
        EXECUTE pg_catalog.format('ALTER FUNCTION %s SUPPORT llbeta_step_support', step);
    END LOOP;
END
$$;
