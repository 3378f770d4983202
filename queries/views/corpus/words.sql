-- One row: a distinct word, with how often it occurs in the counted trees and under which tags.
-- The commonest tag is first. A word that only held-out trees have has n = 0.
CREATE VIEW words AS
SELECT
    word.text AS word,
    (
        SELECT coalesce(sum(leaf_count.n), 0)
        FROM leaf_count
        WHERE leaf_count.word_id = word.id
    ) AS n,
    (
        SELECT group_concat(tags.tag, ' ')
        FROM (
            SELECT label.text AS tag
            FROM leaf_count
            CROSS JOIN label ON leaf_count.tag_id = label.id
            WHERE leaf_count.word_id = word.id
            ORDER BY leaf_count.n DESC, label.text ASC
        ) AS tags
    ) AS tags,
    word.folded,
    word.shape,
    word.casing
FROM word
WHERE word.text != '';
