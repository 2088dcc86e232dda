
-- Three or more sketches. A call with two arguments still goes to llbeta_intersection_count(a, b),
-- since PostgreSQL prefers a function that is not variadic.

CREATE FUNCTION llbeta_intersection_count(VARIADIC sketches llbeta[]) RETURNS bigint
    AS 'MODULE_PATHNAME', 'llbeta_intersection_count_array'
    LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 2000;
CREATE FUNCTION llbeta_venn(VARIADIC sketches llbeta[])
    RETURNS TABLE (members integer[], count bigint, error float8)
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 2000 ROWS 7;

COMMENT ON FUNCTION llbeta_intersection_count(llbeta[])
    IS 'the number of values that are in all of up to five sets';
COMMENT ON FUNCTION llbeta_venn(llbeta[])
    IS 'the size of each region of the Venn diagram of up to five sets, with its standard error';
