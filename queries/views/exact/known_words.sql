-- One row: a word of the counted trees; '' if they have an empty constituent.
CREATE VIEW known_words AS
SELECT
    word.text AS word,
    word.id AS word_id
FROM word
WHERE EXISTS (
    SELECT 1 FROM leaf_count AS seen
    WHERE seen.word_id = word.id
);
