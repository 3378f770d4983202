-- One row: how often a label had a function in some place (see function_events), alone or with
-- the labels on either side of it. The function '' counts the rest of the label's nodes there.
CREATE VIEW function_place_counts AS
WITH tagged AS (
    SELECT
        parent.rule_id,
        node.slot,
        annotation.function_id,
        count(*) AS n
    FROM node_annotation AS annotation
    CROSS JOIN node ON node.id = annotation.node_id
    CROSS JOIN rule_event AS counted
        ON
            (counted.head_id, counted.rule_id, counted.node_id)
            = (node.head_id, node.rule_id, node.id)
    CROSS JOIN node AS parent ON parent.id = node.parent_id
    WHERE annotation.function_id != 0 AND node.id < node.last_id
    GROUP BY parent.rule_id, node.slot, annotation.function_id
),

uses AS (
    SELECT
        rule_id,
        sum(n) AS n
    FROM rule_parent_count
    GROUP BY rule_id
),

slots AS (
    SELECT
        tagged.rule_id,
        tagged.slot,
        iif(signs.column1 > 0, term.text, '') AS function,
        signs.column1 * tagged.n AS n
    FROM tagged
    CROSS JOIN term ON term.id = tagged.function_id
    CROSS JOIN (VALUES (1), (-1)) AS signs  -- what has a function is taken from what has none
    UNION ALL
    SELECT
        child.rule_id,
        child.slot,
        '' AS function,
        uses.n
    FROM uses
    CROSS JOIN rule_child AS child ON child.rule_id = uses.rule_id
    WHERE
        child.label_id IN (
            SELECT phrasal.label_id FROM rule_parent_count AS phrasal
            WHERE phrasal.rule_id != 0
        )
)

SELECT
    label.text AS label,
    levels.column1 AS level,
    parent.text || ' ' || substr('<=>', 2 + max(-1, min(1, slots.slot - rule.head_slot)), 1) || iif(
        levels.column1 = 'place',
        '',
        ' ' || coalesce(left_label.text, '') || ' ' || coalesce(right_label.text, '')
    ) AS context,
    slots.function,
    sum(slots.n) AS n
FROM slots
CROSS JOIN rule ON rule.id = slots.rule_id
CROSS JOIN label AS parent ON parent.id = rule.label_id
CROSS JOIN rule_child AS child ON child.rule_id = rule.id AND child.slot = slots.slot
CROSS JOIN label ON label.id = child.label_id
LEFT JOIN rule_child AS lefts ON lefts.rule_id = rule.id AND lefts.slot = slots.slot - 1
LEFT JOIN label AS left_label ON left_label.id = lefts.label_id
LEFT JOIN rule_child AS rights ON rights.rule_id = rule.id AND rights.slot = slots.slot + 1
LEFT JOIN label AS right_label ON right_label.id = rights.label_id
CROSS JOIN (VALUES ('place'), ('place left right')) AS levels
GROUP BY label.text, level, context, slots.function
HAVING sum(slots.n) > 0;
