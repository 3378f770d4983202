-- One row: one use of a rule in a counted tree, with the head word of the node that it expands.
CREATE VIEW rule_events AS
SELECT
    treebank.name AS treebank,
    node.tree_id AS tree,
    rule.text AS rule,
    head.text AS head,
    label.text AS label,
    rule_event.node_id AS node
FROM rule_event
INNER JOIN word AS head ON rule_event.head_id = head.id
INNER JOIN rule ON rule_event.rule_id = rule.id
INNER JOIN label ON rule.label_id = label.id
INNER JOIN node  -- the id is enough; the rest lets SQLite start from a rule's nodes
    ON
        rule_event.node_id = node.id
        AND rule_event.rule_id = node.rule_id
        AND rule_event.head_id = node.head_id
INNER JOIN tree ON node.tree_id = tree.id
INNER JOIN file ON tree.file_id = file.id
INNER JOIN treebank ON file.treebank_id = treebank.id;
