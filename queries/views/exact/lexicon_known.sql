-- One row: a known word that a tag can give, with the smoothed P(word | tag).
-- p = share + what an open tag gives each known word
CREATE VIEW lexicon_known AS
SELECT
    tag.tag,
    known.word,
    iif(seen.n IS NULL, 0, (
        SELECT own.share FROM lexicon_share AS own
        WHERE own.word = known.word AND own.tag = tag.tag
    )) + iif(known.word = '', 0, tag.each_known_word) AS p
FROM known_words AS known
CROSS JOIN lexicon_weight AS tag
LEFT JOIN leaf_count AS seen ON seen.word_id = known.word_id AND seen.tag_id = tag.tag_id
WHERE seen.n IS NOT NULL OR (known.word != '' AND tag.each_known_word > 0);
