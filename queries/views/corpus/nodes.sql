-- One row: a constituent or tag in any stored tree, with its rule, head word and words.
-- It covers the words after the first `start`, up to `stop`. A root has no parent and no slot.
-- `function` is its function tags or edge label (SBJ, LOC-PRD, SB), and `coindex` the 1 of NP-1.
CREATE VIEW nodes AS
SELECT
    treebank.name AS treebank,
    node.tree_id AS tree,
    node.id AS node,
    parent.id AS parent,
    nullif(node.slot, 0) AS slot,
    label.text AS label,
    rule.text AS rule,
    head.text AS head,
    node.start,
    node.stop,
    (
        SELECT coalesce(group_concat(word.text, ' '), '')
        FROM node AS tag
        CROSS JOIN word ON tag.head_id = word.id
        WHERE tag.id BETWEEN node.id AND node.last_id AND tag.id = tag.last_id AND word.text != ''
    ) AS words,
    (
        SELECT term.text
        FROM node_annotation AS said
        CROSS JOIN term ON said.function_id = term.id
        WHERE said.node_id = node.id
    ) AS function,
    (
        SELECT nullif(said.coindex, -1) FROM node_annotation AS said
        WHERE said.node_id = node.id
    ) AS coindex
FROM node
-- Told how many rules a label has, and where the nodes of a tree or a parent lie, SQLite finds a
-- second node near the first and not by its label.
INNER JOIN rule ON likelihood(node.rule_id = rule.id, 0.00005)
INNER JOIN label ON likelihood(rule.label_id = label.id, 0.01)
INNER JOIN word AS head ON node.head_id = head.id
INNER JOIN tree ON node.tree_id = tree.id
INNER JOIN node AS root
    ON
        tree.root_id = root.id
        AND likelihood(node.id >= root.id, 0.005)
        AND likelihood(node.id <= root.last_id, 0.005)
INNER JOIN file ON tree.file_id = file.id
INNER JOIN treebank ON file.treebank_id = treebank.id
LEFT JOIN node AS parent
    ON
        node.parent_id = parent.id
        AND likelihood(node.id > parent.id, 0.003)
        AND likelihood(node.id <= parent.last_id, 0.003);
