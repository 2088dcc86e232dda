\set ECHO none
\i test/support/helpers.sql
\i test/support/batch.sql
\set ECHO all
SELECT extversion, extrelocatable FROM pg_extension WHERE extname = 'loglog_beta';

-- Every object has a comment.
SELECT pg_describe_object(classid, objid, 0) AS uncommented
FROM pg_depend
WHERE refobjid = (SELECT oid FROM pg_extension WHERE extname = 'loglog_beta') AND deptype = 'e'
  AND NOT EXISTS (SELECT FROM pg_description WHERE objoid = objid AND classoid = classid)
  AND NOT EXISTS (SELECT FROM pg_type WHERE typarray = objid);

-- All is immutable and parallel safe, but for text's own binary I/O and llbeta_index_info.
SELECT proname FROM pg_proc
WHERE proname LIKE 'llbeta%' AND (provolatile <> 'i' OR proparallel <> 's') ORDER BY 1;
