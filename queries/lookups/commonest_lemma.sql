-- The commonest lemma of a word under a tag, and whether the word had it with these very capitals.
-- The closest match decides: the word with its subtag, the word, then the same two in lower case.
SELECT
    lemma,
    max(word = :word) AS same_capitals
FROM word_lemmas
WHERE folded = :folded AND tag = :tag
GROUP BY lemma
ORDER BY
    total(iif(word = :word AND subtag = :subtag, p, 0)) DESC,
    total(n * (word = :word)) DESC,
    total(n * (subtag = :subtag)) DESC,
    total(n) DESC,
    lemma ASC
LIMIT 1;
