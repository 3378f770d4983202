-- A word in its contexts, in any letter case, held-out trees included.
-- One row: one occurrence, with the words before and after it.
-- :word  the word
-- :tag = ''  only under this tag
-- :treebank = ''  only in this treebank
-- :context = 4  the most words on each side
-- :limit = 20  the most rows to show; -1 for all
-- Example: word=telescope
WITH spelling AS (
    SELECT text FROM word
    WHERE folded IN (lower(:word), (
        SELECT given.folded FROM word AS given
        WHERE given.text = :word
    ))
),

found AS (
    SELECT
        tokens.tree,
        tokens.position,
        tokens.word,
        tokens.tag
    FROM tokens
    WHERE
        tokens.word IN (SELECT spelling.text FROM spelling)
        AND :tag IN ('', tokens.tag)
        AND :treebank IN ('', tokens.treebank)
    ORDER BY tokens.node
    LIMIT :limit
)

SELECT
    found.tree,
    coalesce(group_concat(iif(near.stop < found.position, word.text, NULL), ' '), '') AS "before",
    found.word,
    coalesce(group_concat(iif(near.stop > found.position, word.text, NULL), ' '), '') AS "after",
    found.tag
FROM found
CROSS JOIN tree ON found.tree = tree.id
CROSS JOIN node AS root ON tree.root_id = root.id
CROSS JOIN node AS near ON near.id BETWEEN root.id AND root.last_id
CROSS JOIN word ON near.head_id = word.id
WHERE
    near.id = near.last_id
    AND near.stop > near.start
    AND abs(near.stop - found.position) <= :context
GROUP BY found.tree, found.position
ORDER BY found.tree, found.position;
