-- One row: a word that can be the dependent in one slot of a rule under a head word, seen or not.
-- p = share + weight * (slot share + slot weight * P(dependent | the slot's label))
CREATE VIEW p2_smoothed AS
SELECT
    headed.rule,
    headed.head,
    child.slot,
    below.head AS dependent,
    coalesce((
        SELECT seen.share FROM p2_share AS seen
        WHERE
            seen.rule = headed.rule AND seen.head_slot = headed.head_slot
            AND seen.head = headed.head AND seen.slot = child.slot AND seen.dependent = below.head
    ), 0) + coalesce((
        SELECT context.weight FROM p2_weight AS context
        WHERE
            context.rule = headed.rule AND context.head_slot = headed.head_slot
            AND context.head = headed.head AND context.slot = child.slot
    ), 1) * (coalesce((
        SELECT seen.share FROM slot_share AS seen
        WHERE
            seen.rule = headed.rule AND seen.head_slot = headed.head_slot
            AND seen.slot = child.slot AND seen.dependent = below.head
    ), 0) + (
        SELECT context.weight FROM slot_weight AS context
        WHERE
            context.rule = headed.rule AND context.head_slot = headed.head_slot
            AND context.slot = child.slot
    ) * below.p) AS p,
    headed.head_slot
FROM p1_backoff AS headed
CROSS JOIN rule_child AS child
CROSS JOIN head_words AS below
WHERE
    child.rule_id = headed.rule_id AND child.slot != headed.head_slot
    AND below.label_id = child.label_id;
