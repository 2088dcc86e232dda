
-- Key types

-- llbeta_empty gains key_type. No overload can offer that without making a released call
-- ambiguous, and defaults and views depend on the function, so it cannot be dropped. It takes the
-- new arguments in place, from a model. A stored call gets the default for the one that it lacks.
CREATE FUNCTION llbeta_empty_model(
    p integer DEFAULT 14, scheme text DEFAULT 'hll', key_type text DEFAULT NULL) RETURNS llbeta
    AS 'MODULE_PATHNAME', 'llbeta_empty' LANGUAGE C;
UPDATE pg_catalog.pg_proc AS released
SET pronargs = model.pronargs, proargtypes = model.proargtypes, proargnames = model.proargnames,
    pronargdefaults = model.pronargdefaults, proargdefaults = model.proargdefaults
FROM pg_catalog.pg_proc AS model
WHERE released.oid = 'llbeta_empty(integer, text)'::regprocedure::oid
  AND model.oid = 'llbeta_empty_model(integer, text, text)'::regprocedure::oid;
DROP FUNCTION llbeta_empty_model(integer, text, text);

COMMENT ON CAST (llbeta AS llbeta)
    IS 'folds a finer sketch to the column''s precision, and checks its key type';

-- A bigint with the key type integer. An implicit cast to bigint would draw it to bigint's overloads.

CREATE TYPE llbeta_integer;
CREATE FUNCTION llbeta_integer_in(cstring) RETURNS llbeta_integer
    AS 'int8in' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION llbeta_integer_out(llbeta_integer) RETURNS cstring
    AS 'int8out' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;
CREATE TYPE llbeta_integer (INPUT = llbeta_integer_in, OUTPUT = llbeta_integer_out, LIKE = bigint);
CREATE FUNCTION llbeta_as_integer(value bigint) RETURNS llbeta_integer
    AS 'int8up' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;

COMMENT ON TYPE llbeta_integer IS 'internal: the result of llbeta_as_integer';
COMMENT ON FUNCTION llbeta_integer_in(cstring) IS 'internal: supports llbeta_integer';
COMMENT ON FUNCTION llbeta_integer_out(llbeta_integer) IS 'internal: supports llbeta_integer';
COMMENT ON FUNCTION llbeta_as_integer(bigint)
    IS 'the value as a key for sketches of 32-bit integers, even if it is larger';

-- || between a sketch and text. On text itself, these would also attract hll values.

CREATE FUNCTION llbeta_union_text(llbeta, llbeta_text) RETURNS llbeta
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE COST 100;
CREATE FUNCTION llbeta_append_to_text(llbeta_text, llbeta) RETURNS text
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE OPERATOR || (LEFTARG = llbeta, RIGHTARG = llbeta_text, FUNCTION = llbeta_union_text);
CREATE OPERATOR || (LEFTARG = llbeta_text, RIGHTARG = llbeta, FUNCTION = llbeta_append_to_text);

COMMENT ON FUNCTION llbeta_union_text(llbeta, llbeta_text) IS 'internal: supports sketch || text';
COMMENT ON FUNCTION llbeta_append_to_text(llbeta_text, llbeta) IS 'internal: supports text || sketch';
COMMENT ON OPERATOR || (llbeta, llbeta_text) IS 'merges with a sketch in its text form';
COMMENT ON OPERATOR || (llbeta_text, llbeta) IS 'joins strings, unless the text is itself a sketch';
