-- The sentences behind a row of p1 (head, rule) or p2 (slot, dependent too).
-- One row: one occurrence that the row counted, so there are as many as its n.
-- :head  the head word
-- :rule = ''  the rule, such as VP -> VBD NP; otherwise any
-- :slot = 0  for p2, the dependent's place in the rule, from 1; otherwise any
-- :dependent = ''  for p2, the dependent word; otherwise any
-- :limit = 20  the most rows to show; -1 for all
-- Example: head=saw dependent=man
WITH occurrence AS (
    SELECT
        tree,
        rule
    FROM rule_events
    WHERE :slot = 0 AND :dependent = '' AND head = :head AND :rule IN ('', rule)
    UNION ALL
    SELECT
        tree,
        rule
    FROM dependencies
    WHERE
        (:slot != 0 OR :dependent != '')
        AND head = :head
        AND :rule IN ('', rule)
        AND :slot IN (0, slot)
        AND :dependent IN ('', dependent)
    ORDER BY tree, rule
    LIMIT :limit
)

SELECT
    sentences.treebank,
    occurrence.tree,
    occurrence.rule,
    sentences.sentence
FROM occurrence
CROSS JOIN sentences ON occurrence.tree = sentences.tree
ORDER BY occurrence.tree, occurrence.rule;
