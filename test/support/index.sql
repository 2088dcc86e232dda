-- Functions that the tests of the sketch index share. They need helpers.sql.

-- Runs the query, and tells what its index scans did with the ranges. NULL if it has none.
CREATE FUNCTION ranges_of(query text) RETURNS text LANGUAGE sql AS $$
    SELECT format('merged %s, skipped %s, scanned %s', sum((node->'Ranges Merged')::int),
                  sum((node->'Ranges Skipped')::int), sum((node->'Ranges Scanned')::int))
    FROM jsonb_path_query(analysed(query), 'strict $.** ? (exists(@."Ranges Merged"))') AS node
    HAVING count(*) > 0
$$;

CREATE FUNCTION ordinary_digest_of(query text) RETURNS text LANGUAGE sql
    SET loglog_beta.enable_batch_scan = off
    AS 'SELECT digest_of(query)';

-- What the index did, if the query gives the rows that PostgreSQL's own plan gives.
CREATE FUNCTION checked(query text) RETURNS text LANGUAGE sql AS $$
    SELECT CASE WHEN digest_of(query) IS DISTINCT FROM ordinary_digest_of(query) THEN 'WRONG'
                ELSE coalesce(ranges_of(query), 'no index') END
$$;

CREATE FUNCTION status_of(index regclass) RETURNS text LANGUAGE sql AS $$
    SELECT format('usable %s, without summary %s, not all-visible %s',
                  sum(usable), sum(without_summary), sum(not_all_visible))
    FROM llbeta_index_info(index)
$$;
