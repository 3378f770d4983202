-- One row: a word or a class of unknown words that a tag can give, with P(word | tag).
CREATE VIEW lexicon_smoothed AS
SELECT
    tag,
    word,
    p
FROM lexicon_known

UNION ALL

SELECT
    tag,
    word,
    p
FROM lexicon_unknown;
