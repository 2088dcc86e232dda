-- Checks of the rule that values equal in SQL count once, and others twice.

-- count(DISTINCT) of the literals, and whether every way of counting them agrees with it.
CREATE FUNCTION pg_temp.agreement(type text, literals text[], collate_clause text DEFAULT '',
                                  OUT "distinct" bigint, OUT agrees boolean) LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format($sql$
        SELECT count(DISTINCT v),
               count(DISTINCT v) = ALL (ARRAY[
                   llbeta_count(v), llbeta_count(v, 18), llbeta_mmv_count(v, 18), #llbeta_agg(v),
                   llbeta_count(llbeta_add(NULL, v)), llbeta_count(ARRAY[v]), llbeta_count(ROW(1, v)),
                   max(in_frame)])
        FROM (SELECT v, llbeta_count(v) OVER (ROWS 99 PRECEDING) AS in_frame
              FROM (SELECT literal::%s %s AS v FROM unnest($1) AS literal) AS typed) AS framed
    $sql$, type, collate_clause) INTO "distinct", agrees USING literals;
END
$$;

-- The types that are counted through a cast, and the cast's target.
CREATE FUNCTION pg_temp.attracted_types(OUT type regtype, OUT target text) RETURNS SETOF record
LANGUAGE plpgsql AS $$
BEGIN
    FOR type IN SELECT oid FROM pg_type WHERE typtype IN ('b', 'e', 'r', 'm') AND typname !~ '^_?llbeta' ORDER BY typname LOOP
        EXECUTE format('CREATE TEMP VIEW probe AS SELECT llbeta_count(v) AS a, llbeta_count(v, 10) AS b, llbeta_agg(v, 10, ''hll'') AS c,
                        llbeta_mmv_count(v) AS d, llbeta_union(llbeta_add(NULL, v)) AS e FROM (SELECT NULL::%s AS v) AS t', type);
        SELECT string_agg(DISTINCT parts[1], ', ') INTO target
        FROM regexp_matches(pg_get_viewdef('probe'), 'v\)::([\w ]+)', 'g') AS parts;
        DROP VIEW probe;
        IF target IS NOT NULL THEN
            RETURN NEXT;
        END IF;
    END LOOP;
END
$$;
