-- What the tests of the batch path share, after helpers.sql.

-- A digest of a query's rows, or its error.
CREATE FUNCTION answer(query text, batched boolean) RETURNS text LANGUAGE plpgsql
SET loglog_beta.enable_batch_scan = on AS $$
BEGIN
    PERFORM set_config('loglog_beta.enable_batch_scan', batched::text, true);
    RETURN outcome(format('SELECT digest_of(%L)', query));
END
$$;

-- 'same', or the SQLSTATE of the same error, if the query's plan matches and it answers as the
-- ordinary plan does.
CREATE FUNCTION compared(query text, plan_pattern text DEFAULT 'llbeta batch scan') RETURNS text
LANGUAGE plpgsql AS $$
DECLARE
    ordinary text := answer(query, false);
    batched text := answer(query, true);
    plan text := plan_of(query);
BEGIN
    RETURN CASE WHEN plan !~ plan_pattern THEN 'planned as ' || plan
                WHEN batched <> ordinary THEN batched || ', not ' || ordinary
                WHEN batched ~ ' ' THEN left(batched, 5)
                ELSE 'same' END;
END
$$;
