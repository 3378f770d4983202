-- One row: a word and its governor in any stored tree, exactly as annotated, crossing arcs too.
-- The root has `head_position` 0 and no `head`. In a phrase-structure tree the heads give the arcs,
-- and `relation` is the function of the highest phrase that the word heads, if it has one.
CREATE VIEW arcs AS
SELECT
    tokens.treebank,
    tokens.tree,
    tokens.position,
    tokens.word,
    (
        SELECT term.text FROM term
        WHERE term.id = token.relation_id
    ) AS relation,
    token.head_position,
    (
        SELECT word.text
        FROM token AS governor
        CROSS JOIN node ON governor.node_id = node.id
        CROSS JOIN word ON node.head_id = word.id
        WHERE governor.tree_id = token.tree_id AND governor.position = token.head_position
    ) AS head
FROM tokens
INNER JOIN token ON tokens.tree = token.tree_id AND tokens.position = token.position;
