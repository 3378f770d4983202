-- One row: a written token that stands for the words from `first` to `last`, as du does for de le.
CREATE VIEW multiword_tokens AS
SELECT
    treebank.name AS treebank,
    multiword.tree_id AS tree,
    multiword."first",
    multiword."last",
    multiword.form AS token
FROM multiword
INNER JOIN tree ON multiword.tree_id = tree.id
INNER JOIN file ON tree.file_id = file.id
INNER JOIN treebank ON file.treebank_id = treebank.id;
