-- One row: a class of unknown words under a tag, with the smoothed P(class | tag).
-- p = (what the tag keeps for unknown words)
--     * (its rare words in the class + backoff * P(class)) / (its rare words + backoff)
CREATE VIEW lexicon_unknown AS
WITH seen AS (
    SELECT
        tag,
        shape,
        casing,
        ending,
        count(*) AS n
    FROM rare_words
    GROUP BY tag, shape, casing, ending
),

pairs AS (
    SELECT
        tag.tag,
        tag.unknown_words,
        class.class,
        class.p AS prior,
        coalesce(seen.n, 0) AS n,
        total(seen.n) OVER (PARTITION BY tag.tag) AS total
    FROM lexicon_weight AS tag
    CROSS JOIN word_classes AS class
    LEFT JOIN seen
        ON
            seen.tag = tag.tag AND seen.shape IS class.shape
            AND seen.casing IS class.casing AND seen.ending IS class.ending
    WHERE tag.unknown_words > 0
)

SELECT
    pairs.tag,
    pairs.class AS word,
    pairs.unknown_words * coalesce(
        (pairs.n + setting.backoff * pairs.prior) / (pairs.total + setting.backoff), pairs.prior
    ) AS p,
    pairs.n,
    cast(pairs.total AS INTEGER) AS total
FROM exact_settings AS setting
CROSS JOIN pairs;
