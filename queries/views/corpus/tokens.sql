-- One row: a word at its position (from 1) in any stored tree, with its tag.
CREATE VIEW tokens AS
SELECT
    treebank.name AS treebank,
    node.tree_id AS tree,
    node.stop AS position,
    word.text AS word,
    label.text AS tag,
    node.id AS node
FROM node
INNER JOIN rule ON node.rule_id = rule.id
INNER JOIN word ON rule.word_id = word.id
INNER JOIN label ON rule.label_id = label.id
INNER JOIN tree ON node.tree_id = tree.id
INNER JOIN file ON tree.file_id = file.id
INNER JOIN treebank ON file.treebank_id = treebank.id
WHERE node.stop > node.start;
