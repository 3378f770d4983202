-- One row: a known word that a tag can give, with the smoothed P(word | tag).
-- p = (count(tag, word) - discount) / count(tag) + what an open tag gives each known word
-- An empty constituent is not discounted, and no other tag gives it.
CREATE VIEW lexicon_known AS
SELECT
    tag.tag,
    known.word,
    coalesce((seen.n - iif(known.word = '', 0.0, setting.discount)) / tag.total, 0)
    + iif(known.word = '', 0, tag.each_known_word) AS p,
    seen.n,
    tag.total
FROM exact_settings AS setting
CROSS JOIN known_words AS known
CROSS JOIN lexicon_weight AS tag
LEFT JOIN leaf_count AS seen ON seen.word_id = known.word_id AND seen.tag_id = tag.tag_id
WHERE seen.n IS NOT NULL OR (known.word != '' AND tag.each_known_word > 0);
