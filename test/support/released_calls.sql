-- Every way to call the public functions and operators that are installed: with each number of
-- arguments, by position and by name, and with each argument typed or an untyped parameter.
CREATE TABLE released_calls AS
WITH RECURSIVE members AS (
    SELECT classid, objid FROM pg_depend JOIN pg_extension ON refobjid = pg_extension.oid AND extname = 'loglog_beta'
    WHERE deptype = 'e' AND obj_description(objid, classid::regclass::name) NOT LIKE 'internal:%'
), signatures AS (
    SELECT proname || '(%s)' AS form, ', ' AS separator, proargtypes::oid[]::regtype[] AS declared, names,
           pronargs - pronargdefaults AS fewest
    FROM pg_proc JOIN members ON (classid, objid) = (pg_proc.tableoid, pg_proc.oid),
         LATERAL (VALUES (NULL), (CASE WHEN prokind = 'f' THEN proargnames END)) AS notations (names)
    UNION
    SELECT CASE WHEN oprleft = 0 THEN oprname || ' %s' ELSE '%s' END, format(' %s ', oprname),
           array_remove(ARRAY[oprleft, oprright], 0)::regtype[], NULL, 1 + (oprleft <> 0)::integer
    FROM pg_operator JOIN members ON (classid, objid) = (pg_operator.tableoid, pg_operator.oid)
), calls AS (
    SELECT form, separator, ARRAY(SELECT unnest(declared)) AS types, names, fewest, '{}'::text[] COLLATE "C" AS arguments, 0 AS parameters
    FROM signatures
    UNION ALL
    SELECT form, separator, types, names, fewest,
           arguments || (coalesce(names[position] || ' => ', '') || coalesce('NULL::' || type, '$' || parameters + 1)),
           parameters + (type IS NULL)::integer
    FROM calls, LATERAL (VALUES (cardinality(arguments) + 1)) AS next (position),
         unnest(NULL::text || CASE types[position]::text
             WHEN 'anyelement' THEN '{numeric, bpchar, name, boolean, integer[]}'
             WHEN 'anyarray' THEN '{integer[], text[]}'
             WHEN 'llbeta_text' THEN '{text, varchar}'
             WHEN 'llbeta_bytes' THEN '{bytea}'
             ELSE ARRAY[types[position]::text] END) AS type
    WHERE position <= cardinality(types)
)
SELECT DISTINCT format(form, array_to_string(arguments, separator)) AS call FROM calls WHERE cardinality(arguments) >= fewest;

-- The types that the call's parameters and result are given, or NULL if it does not resolve.
CREATE FUNCTION resolution(call text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    parameters text;
    result text;
BEGIN
    EXECUTE format('PREPARE probe AS SELECT %s', call);
    SELECT parameter_types INTO parameters FROM pg_prepared_statements WHERE name = 'probe';
    DEALLOCATE probe;
    EXECUTE format('SELECT pg_typeof((SELECT %s WHERE false LIMIT 0))', regexp_replace(call, '\$\d', 'NULL', 'g')) INTO result;
    RETURN parameters || ' ' || result;
EXCEPTION
    WHEN syntax_error_or_access_rule_violation THEN RETURN NULL;
    -- A call on constants is run as it is planned, and may refuse a NULL.
    WHEN data_exception THEN RETURN parameters || ' ' || SQLSTATE;
END
$$;

ALTER TABLE released_calls ADD resolution text;
UPDATE released_calls SET resolution = resolution(call);
DELETE FROM released_calls WHERE resolution IS NULL;
