-- One row: a trace or null element in any stored tree, such as *T*, 0 or *pro*.
-- `position` is the number of words before it. `label` and `function` are those of the phrase over
-- it. `antecedent` is the node that bears its index, or NULL if no node with words does.
CREATE VIEW empty_elements AS
SELECT
    treebank.name AS treebank,
    empty_element.tree_id AS tree,
    empty_element.position,
    empty_element.kind,
    empty_element.coindex,
    empty_element.label,
    empty_element.antecedent_id AS antecedent,
    empty_element.function
FROM empty_element
INNER JOIN tree ON empty_element.tree_id = tree.id
INNER JOIN file ON tree.file_id = file.id
INNER JOIN treebank ON file.treebank_id = treebank.id;
