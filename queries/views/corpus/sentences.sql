-- One row: a stored tree, with its words as spelled, where it was read and its original.
-- `name` is the file's id for it, `text` its raw text, and `metadata` its comments, as JSON.
CREATE VIEW sentences AS
SELECT
    treebank.name AS treebank,
    tree.id AS tree,
    tree.length,
    tree.sentence,
    file.path AS file,
    tree.line,
    tree.name,
    tree.original,
    tree_text.text,
    tree_text.metadata
FROM tree
INNER JOIN file ON tree.file_id = file.id
INNER JOIN treebank ON file.treebank_id = treebank.id
LEFT JOIN tree_text ON tree.id = tree_text.tree_id;
