-- One row: a dependent word seen in one slot of a rule, under a head word.
-- p = count(rule, head, slot, dependent) / count(rule, head, slot)
CREATE VIEW p2 AS
SELECT
    rule.text AS rule,
    head.text AS head,
    seen.slot,
    dependent.text AS dependent,
    seen.n,
    1.0 * seen.n / context.n AS p,
    context.n AS total,
    rule.head_slot
FROM p2_count AS seen
INNER JOIN p2_context AS context
    ON
        context.head_id = seen.head_id AND context.rule_id = seen.rule_id
        AND context.slot = seen.slot
INNER JOIN word AS head ON head.id = seen.head_id
INNER JOIN word AS dependent ON dependent.id = seen.dependent_id
INNER JOIN rule ON rule.id = seen.rule_id;
