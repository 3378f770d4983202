-- One row: a rare word under one of its tags, with the class that it would have if it were unknown.
-- Its shape and casing, and then its last two letters, are part of the class if enough rare words
-- share them; otherwise they are NULL.
CREATE VIEW rare_words AS
WITH rare AS (
    SELECT
        word.text AS word,
        seen.tag_id,
        word.shape,
        word.casing,
        substr(word.folded, -2) AS ending
    FROM exact_settings AS setting
    CROSS JOIN leaf_count AS seen
    INNER JOIN word ON word.id = seen.word_id
    WHERE word.text != '' AND setting.rare_count >= (
        SELECT sum(other.n) FROM leaf_count AS other
        WHERE other.word_id = seen.word_id
    )
),

sized AS (
    SELECT
        word,
        tag_id,
        shape,
        casing,
        ending,
        count(*) OVER (PARTITION BY shape, casing) AS with_shape,
        count(*) OVER (PARTITION BY shape, casing, ending) AS with_ending
    FROM rare
)

SELECT
    sized.word,
    tag.text AS tag,
    iif(sized.with_shape >= setting.class_words, sized.shape, NULL) AS shape,
    iif(sized.with_shape >= setting.class_words, sized.casing, NULL) AS casing,
    iif(sized.with_ending >= setting.class_words, sized.ending, NULL) AS ending
FROM exact_settings AS setting
CROSS JOIN sized
INNER JOIN label AS tag ON tag.id = sized.tag_id;
