-- One row: a word of the smoothed exact models: a known word, or a class of unknown words.
CREATE VIEW exact_vocabulary AS
SELECT
    word,
    0 AS is_class
FROM known_words

UNION ALL

SELECT
    class AS word,
    1 AS is_class
FROM word_classes;
