-- One row: a lemma that the counted trees give a word, at the start of a sentence or elsewhere.
-- `folded` is the word in lower case, and `subtag` its XPOS and features, or '' if it has neither.
-- p = n / count(word, tag, subtag)
CREATE VIEW word_lemmas AS
SELECT
    seen.word,
    seen.folded,
    seen.tag,
    seen.subtag,
    seen.opens_sentence,
    seen.lemma,
    seen.n,
    1.0 * seen.n / (
        SELECT sum(other.n) FROM lemma_count AS other
        WHERE
            other.folded = seen.folded AND other.tag = seen.tag
            AND other.word = seen.word AND other.subtag = seen.subtag
    ) AS p
FROM lemma_count AS seen;
