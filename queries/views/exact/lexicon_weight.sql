-- One row: a tag, with the probability that it keeps for words never seen under it.
-- weight = discount * (its distinct words) / count(tag)
-- An open tag, one with many words, spreads a part of that evenly over the known words. The rest
-- goes to unknown words.
CREATE VIEW lexicon_weight AS
WITH spare AS (
    SELECT
        context.tag_id,
        setting.discount * (context.kinds - EXISTS (
            SELECT 1
            FROM leaf_count AS seen
            INNER JOIN word ON word.id = seen.word_id
            WHERE word.text = '' AND seen.tag_id = context.tag_id
        )) / context.n AS weight,
        iif(context.kinds >= setting.open_tag_words, setting.open_tag_share, 0) AS open_share
    FROM exact_settings AS setting
    CROSS JOIN leaf_context AS context
)

SELECT
    tag.text AS tag,
    spare.weight,
    spare.weight * (1 - spare.open_share) AS unknown_words,
    iif(spare.open_share = 0, 0, spare.weight * spare.open_share / (
        SELECT max(1, count(*)) FROM known_words AS known
        WHERE known.word != ''
    )) AS each_known_word,
    spare.tag_id
FROM spare
INNER JOIN label AS tag ON tag.id = spare.tag_id;
