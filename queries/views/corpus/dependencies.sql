-- One row: one occurrence of a 4-tuple (rule, head, slot, dependent) in a counted tree.
-- `label` is the rule's left side; `dependent_label` and `node` are the child's at `slot`.
CREATE VIEW dependencies AS
SELECT
    treebank.name AS treebank,
    node.tree_id AS tree,
    rule.text AS rule,
    head.text AS head,
    dependency.slot,
    dependent.text AS dependent,
    label.text AS label,
    dependent_label.text AS dependent_label,
    dependency.node_id AS node
FROM dependency
INNER JOIN word AS head ON dependency.head_id = head.id
INNER JOIN word AS dependent ON dependency.dependent_id = dependent.id
INNER JOIN rule ON dependency.rule_id = rule.id
INNER JOIN label ON rule.label_id = label.id
INNER JOIN node ON dependency.node_id = node.id
INNER JOIN label AS dependent_label ON node.label_id = dependent_label.id
INNER JOIN tree ON node.tree_id = tree.id
INNER JOIN file ON tree.file_id = file.id
INNER JOIN treebank ON file.treebank_id = treebank.id;
