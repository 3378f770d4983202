-- One row: a class of unknown words, which the smoothed views treat as a word. A new word takes
-- the most specific class that fits it; NULL fits anything.
-- p = (rare words in the class + 1) / (rare words + classes)
CREATE VIEW word_classes AS
WITH members AS (
    SELECT
        shape,
        casing,
        ending,
        1 AS n
    FROM rare_words

    UNION ALL

    SELECT
        NULL AS shape,
        NULL AS casing,
        NULL AS ending,
        0 AS n
),

classes AS (
    SELECT
        shape,
        casing,
        ending,
        sum(n) AS n,
        '<unk' || coalesce(':' || shape || ':' || casing, '') || coalesce(':' || ending, '') || '>'
            AS name
    FROM members
    GROUP BY shape, casing, ending
)

SELECT
    -- A treebank may have a word spelled <unk>. Then primes keep the class apart from it.
    coalesce((
        SELECT max(known.word) || '''' FROM known_words AS known
        WHERE known.word BETWEEN classes.name AND classes.name || '('
    ), classes.name) AS class,
    classes.shape,
    classes.casing,
    classes.ending,
    classes.n,
    (classes.n + 1.0) / sum(classes.n + 1) OVER () AS p
FROM classes;
