-- Every prefix of each encoding, and a trailing byte, by text and by cast. Binary COPY is in
-- test/cluster/copy.pl.
CREATE TEMP TABLE valid AS
    SELECT s::bytea AS bytes, (llbeta_info(s)).encoding
    FROM (VALUES (sketch_of(1, 9, 8)), (sketch_of(1, 9000, 8)),
                 (llbeta_from_registers(llbeta_registers(sketch_of(1, 5, 8))))) AS t (s);
SELECT encoding, left(outcome(format(way, substr(bytes || '\x00', 1, size))), 5) AS sqlstate, count(*)
FROM valid, generate_series(0, length(bytes) + 1) AS size,
     unnest(ARRAY['SELECT %L::llbeta', 'SELECT %L::bytea::llbeta', 'SELECT %L::llbeta_state']) AS way
WHERE size <> length(bytes) GROUP BY 1, 2 ORDER BY 1, 2;

SELECT fault, outcome(format('SELECT %L::llbeta', hex)),
       outcome(format('SELECT %L::llbeta', hex)) = outcome(format('SELECT decode(%L, ''hex'')::llbeta', hex)) AS cast_too
FROM (VALUES
    ('version', 'b20e003f040000000000001f'),
    ('precision', 'b113003f040000000000001f'),
    ('scheme', 'b10e1f3f040000000000001f'),
    ('key type', 'b10e003fff0000000000001f'),
    ('unsorted tokens', 'b10e003f040000000200001f0200200001001000'),
    ('repeated token', 'b10e003f040000000200001f0100100001001000'),
    ('token count', 'b10e003f04000000ffffff1f'),
    ('above the cap', 'b124000704000000000000070f0f'),
    ('above the most', 'b124003f04000000010000010f0f3e00'),
    ('listed past the end', 'b124003f04000000010000010f0f0904'),
    ('not canonical', 'b144003f04000000000000010f0f0000'),
    ('no format', 'ffff')) AS t (fault, hex);
SELECT text, outcome(format('SELECT %L::llbeta', text)) FROM unnest(ARRAY['', 'hello', '\xb10', 'é']) AS text;
