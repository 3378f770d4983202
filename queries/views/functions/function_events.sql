-- One row: a phrase, the facts that predict its function tags, and its `function`, or ''.
-- `place` is the parent's label, then <, = or > for before, as or after the parent's head child.
-- `object` heads what follows the phrase's own head word, as a preposition's object does.
-- `governor` and `grandparent` are the head words of the two phrases above it.
CREATE VIEW function_events AS
SELECT
    node.id AS node,
    label.text AS label,
    parent_label.text || ' '
    || substr('<=>', 2 + max(-1, min(1, node.slot - parent_rule.head_slot)), 1) AS place,
    rule.text AS rule,
    head.folded AS head,
    iif(node.slot = parent_rule.head_slot, '', governor.folded) AS governor,
    coalesce(grandparent_head.folded, '') AS grandparent,
    last_word.folded AS last,
    coalesce(object_word.folded, '') AS object,
    coalesce(term.text, '') AS function
FROM node
CROSS JOIN label ON label.id = node.label_id
CROSS JOIN node AS parent ON parent.id = node.parent_id
CROSS JOIN label AS parent_label ON parent_label.id = parent.label_id
CROSS JOIN rule AS parent_rule ON parent_rule.id = parent.rule_id
CROSS JOIN rule ON rule.id = node.rule_id
CROSS JOIN word AS head ON head.id = node.head_id
CROSS JOIN word AS governor ON governor.id = parent.head_id
CROSS JOIN node AS last_tag ON last_tag.id = node.last_id
CROSS JOIN word AS last_word ON last_word.id = last_tag.head_id
CROSS JOIN node AS head_tag ON head_tag.id = node.head_node_id
LEFT JOIN node AS object
    ON object.id = head_tag.id + 1 AND object.parent_id = node.id AND head_tag.parent_id = node.id
LEFT JOIN word AS object_word ON object_word.id = object.head_id
LEFT JOIN node AS grandparent ON grandparent.id = parent.parent_id
LEFT JOIN word AS grandparent_head ON grandparent_head.id = grandparent.head_id
LEFT JOIN node_annotation AS annotation ON annotation.node_id = node.id
LEFT JOIN term ON term.id = annotation.function_id
WHERE node.id < node.last_id;
