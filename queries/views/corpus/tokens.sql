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
INNER JOIN word ON node.head_id = word.id
INNER JOIN label ON node.label_id = label.id
INNER JOIN tree ON node.tree_id = tree.id
INNER JOIN file ON tree.file_id = file.id
INNER JOIN treebank ON file.treebank_id = treebank.id
WHERE node.id = node.last_id AND node.stop > node.start;
