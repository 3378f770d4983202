-- One row: a stored tree, with its words as spelled, where it was read and its original brackets.
CREATE VIEW sentences AS
SELECT
    treebank.name AS treebank,
    tree.id AS tree,
    tree.length,
    tree.sentence,
    file.path AS file,
    tree.line,
    tree.name,
    tree.original
FROM tree
INNER JOIN file ON tree.file_id = file.id
INNER JOIN treebank ON file.treebank_id = treebank.id;
