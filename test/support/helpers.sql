-- Functions that the regression and cluster tests share.

-- What a statement does: its one value, or its SQLSTATE and message.
CREATE FUNCTION outcome(statement text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    result text;
BEGIN
    EXECUTE statement INTO result;
    RETURN coalesce(result, 'NULL');
EXCEPTION WHEN OTHERS THEN
    RETURN SQLSTATE || ' ' || SQLERRM;
END
$$;

-- The names of a plan's nodes, which unlike EXPLAIN's text are the same in every version.
CREATE FUNCTION plan_of(query text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    plan jsonb;
BEGIN
    EXECUTE 'EXPLAIN (FORMAT json) ' || query INTO plan;
    RETURN (
        SELECT string_agg(concat_ws(' ', nullif(node->>'Partial Mode', 'Simple'), node->>'Strategy',
                                    coalesce(node->>'Custom Plan Provider', node->>'Node Type')), ' > ')
        FROM jsonb_path_query(plan, 'strict $.** ? (exists(@."Node Type"))') AS node);
END
$$;

-- Runs the query, and gives its plan with the figures of the run.
CREATE FUNCTION analysed(query text) RETURNS jsonb LANGUAGE plpgsql AS $$
DECLARE
    plan jsonb;
BEGIN
    EXECUTE 'EXPLAIN (ANALYZE, FORMAT json) ' || query INTO plan;
    RETURN plan->0;
END
$$;

-- A digest of a query's rows, in any order. It runs the query whole, so it can go parallel.
CREATE FUNCTION digest_of(query text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    digest text;
BEGIN
    EXECUTE format('SELECT md5(string_agg(md5(q::text), '''' ORDER BY md5(q::text))) FROM (%s OFFSET 0) AS q',
                   query) INTO digest;
    RETURN digest;
END
$$;

-- The sketch of the bigints from low to high.
CREATE FUNCTION sketch_of(low bigint, high bigint, p integer DEFAULT 14, scheme text DEFAULT 'hll')
RETURNS llbeta LANGUAGE sql IMMUTABLE
    RETURN (SELECT coalesce(llbeta_agg(i, p, scheme), llbeta_empty(p, scheme))
            FROM generate_series(low, high) AS i);

-- Whether an estimate is within three standard errors.
CREATE FUNCTION is_near(estimate float8, truth float8, p integer DEFAULT 14) RETURNS boolean
LANGUAGE sql IMMUTABLE
    RETURN abs(estimate - truth) <= 3 * 1.04 / sqrt(2 ^ p) * truth;
