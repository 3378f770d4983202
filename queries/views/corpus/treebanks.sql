-- One row: a treebank, with its size and whether it is held out of the counts.
CREATE VIEW treebanks AS
SELECT
    treebank.name AS treebank,
    treebank.held_out,
    count(DISTINCT file.id) AS files,
    count(tree.id) AS trees,
    coalesce(sum(tree.length), 0) AS words
FROM treebank
LEFT JOIN file ON treebank.id = file.treebank_id
LEFT JOIN tree ON file.id = tree.file_id
GROUP BY treebank.id;
