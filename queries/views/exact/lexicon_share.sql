-- One row: a word seen under a tag, with its discounted share.
-- share = (n - discount) / total; an empty constituent is not discounted.
CREATE VIEW lexicon_share AS
SELECT
    tag.text AS tag,
    word.text AS word,
    (seen.n - iif(word.text = '', 0.0, setting.discount)) / context.n AS share,
    seen.n,
    context.n AS total
FROM leaf_count AS seen
INNER JOIN leaf_context AS context ON context.tag_id = seen.tag_id
INNER JOIN label AS tag ON tag.id = seen.tag_id
INNER JOIN word ON word.id = seen.word_id
CROSS JOIN exact_settings AS setting;
