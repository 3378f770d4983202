-- One row: a word seen under a tag. The word of an empty constituent is ''.
-- p = count(tag, word) / count(tag)
CREATE VIEW lexicon AS
SELECT
    tag.text AS tag,
    word.text AS word,
    seen.n,
    1.0 * seen.n / context.n AS p,
    context.n AS total
FROM leaf_count AS seen
INNER JOIN leaf_context AS context ON context.tag_id = seen.tag_id
INNER JOIN label AS tag ON tag.id = seen.tag_id
INNER JOIN word ON word.id = seen.word_id;
