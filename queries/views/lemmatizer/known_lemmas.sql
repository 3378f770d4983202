-- One row: a lemma that the counted trees have with a tag.
-- Its probability as the lemma of an unseen word is multiplied by `bonus`.
CREATE VIEW known_lemmas AS
SELECT
    seen.lemma,
    seen.tag,
    bonus.value AS bonus
FROM lemma_count AS seen
CROSS JOIN settings AS bonus
WHERE bonus.name = 'lemma_bonus'
GROUP BY seen.lemma, seen.tag;
