-- One row: a constituent or tag in any stored tree, with its rule, head word and words.
-- It covers the words after the first `start`, up to `stop`. A root has no parent and no slot.
CREATE VIEW nodes AS
SELECT
    treebank.name AS treebank,
    node.tree_id AS tree,
    node.id AS node,
    nullif(node.parent_id, 0) AS parent,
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
    ) AS words
FROM node
INNER JOIN rule ON node.rule_id = rule.id
INNER JOIN label ON rule.label_id = label.id
INNER JOIN word AS head ON node.head_id = head.id
INNER JOIN tree ON node.tree_id = tree.id
INNER JOIN file ON tree.file_id = file.id
INNER JOIN treebank ON file.treebank_id = treebank.id;
