
-- Other systems' formats

COMMENT ON FUNCTION llbeta_import(bytea, text, text)
    IS 'reads another system''s sketch from its bytes, or from a text file that holds it';
COMMENT ON FUNCTION llbeta_import(text, text, text)
    IS 'reads another system''s sketch as a client, a console or a CSV export prints it';
COMMENT ON FUNCTION llbeta_export(llbeta, text, integer, integer, bigint, integer)
    IS 'writes a sketch for postgresql-hll, Redis, DataSketches, Trino or BigQuery';
