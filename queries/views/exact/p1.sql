-- One row: a rule seen under a label and head word.
-- p = count(rule, head) / count(label, head)
CREATE VIEW p1 AS
SELECT
    label.text AS label,
    rule.text AS rule,
    head.text AS head,
    seen.n,
    1.0 * seen.n / context.n AS p,
    context.n AS total,
    rule.head_slot
FROM p1_count AS seen
INNER JOIN p1_context AS context
    ON context.head_id = seen.head_id AND context.label_id = seen.label_id
INNER JOIN word AS head ON head.id = seen.head_id
INNER JOIN label ON label.id = seen.label_id
INNER JOIN rule ON rule.id = seen.rule_id;
