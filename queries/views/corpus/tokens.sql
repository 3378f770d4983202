-- One row: a word at its position (from 1) in any stored tree, with its tag.
-- Where the treebank gives them, also its lemma, its `xpos` (the treebank's own tag, where `tag` is
-- a universal one) and its `features`, as a JSON object.
CREATE VIEW tokens AS
SELECT
    treebank.name AS treebank,
    token.tree_id AS tree,
    token.position,
    word.text AS word,
    label.text AS tag,
    node.id AS node,
    (
        SELECT term.text FROM term
        WHERE term.id = token.lemma_id
    ) AS lemma,
    (
        SELECT term.text FROM term
        WHERE term.id = token.xpos_id
    ) AS xpos,
    (
        SELECT term.text FROM term
        WHERE term.id = token.features_id
    ) AS features
FROM token
INNER JOIN node  -- the id is enough; the rest lets SQLite start from a word's or tag's nodes
    ON token.node_id = node.id AND token.tree_id = node.tree_id AND token.position = node.stop
-- Told that a tag has many rules, SQLite finds a second token by its position and not by its tag.
INNER JOIN rule ON likelihood(node.rule_id = rule.id, 0.00005)
INNER JOIN label ON likelihood(rule.label_id = label.id, 0.01)
INNER JOIN word ON rule.word_id = word.id
INNER JOIN tree ON token.tree_id = tree.id
INNER JOIN file ON tree.file_id = file.id
INNER JOIN treebank ON file.treebank_id = treebank.id;
